<!-- What the declarations must refuse. -->
<script setup lang="ts">
import "phone-otp/vue";
</script>

<template>
  <!-- @vue-expect-error There is no such purpose. -->
  <phone-otp purpose="login" />
  <!-- @vue-expect-error The detail has no code. -->
  <phone-otp @otp-verified="$event.detail.code" />
</template>
