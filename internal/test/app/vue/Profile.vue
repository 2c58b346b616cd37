<script setup lang="ts">
import { Purpose } from "phone-otp/vue";
import { ref } from "vue";

defineProps<{ api: string; token: string }>();
const locked = ref(false);
const verified = ref("");
</script>

<template>
  <form>
    <input id="lock" v-model="locked" type="checkbox" aria-label="Lock">
    <phone-otp
      :api="api"
      :purpose="Purpose.ProfilePhone"
      :phone="undefined"
      default-phone="+14155552671"
      name="challengeId"
      required
      :disabled="locked"
      :getToken="() => token"
      :messages="{ 'phone.submit': 'Send my code' }"
      @otp-verified="verified = $event.detail.phone ?? ''"
    />
    <p id="verified">{{ verified }}</p>
  </form>
</template>
