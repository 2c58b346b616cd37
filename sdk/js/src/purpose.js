/** Readable names for the API's purposes. */
export const Purpose = Object.freeze({
  SignUp: "verify-phone-fan",
  SignIn: "sign-in",
  Login: "login-2fa",
  ProfilePhone: "verify-phone-profile",
  TwoFactorSetup: "2fa-setup",
});
