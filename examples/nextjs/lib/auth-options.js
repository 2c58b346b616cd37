import { nextCookies } from "better-auth/next-js";
import { phoneNumber } from "better-auth/plugins";
import { SqliteDialect } from "kysely";
import Database from "libsql";
import { verifyOTP } from "./phone-otp.js";

const sqlite = new Database(process.env.DATABASE ?? "app.sqlite");

/** @satisfies {import("better-auth").BetterAuthOptions} */
export const options = {
  database: { type: "sqlite", dialect: new SqliteDialect({ database: sqlite }), transaction: true },
  plugins: [
    phoneNumber({
      verifyOTP,
      sendOTP() {
        throw new Error("The element asks phone-otp for the text, so this is never called.");
      },
      // Better Auth needs an email for each user. No mail can reach one that ends in .invalid.
      signUpOnVerification: { getTempEmail: () => `${crypto.randomUUID()}@phone.invalid` },
    }),
    nextCookies(),
  ],
  // Of the plugin's routes, only /phone-number/verify stays on.
  disabledPaths: [
    // These make codes of Better Auth's own, which none of phone-otp's limits cover.
    "/phone-number/send-otp",
    "/phone-number/request-password-reset",
    // These set a password, and sign in with it and no text.
    "/phone-number/reset-password",
    "/sign-in/phone-number",
    // This can take the phone off an account, after which the phone opens another.
    "/update-user",
  ],
};
