import { createApp } from "vue";
import Profile from "./Profile.vue";

createApp(Profile, Object.fromEntries(new URLSearchParams(location.search))).mount("#app");
