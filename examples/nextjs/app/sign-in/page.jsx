import { redirect } from "next/navigation";
import { currentUser } from "@/lib/auth.js";
import { otpUrl } from "@/lib/phone-otp.js";
import { PhoneSignIn } from "./phone-sign-in.jsx";

export default async function SignIn() {
  if (await currentUser()) redirect("/");
  return (
    <>
      <h1>Sign in or sign up</h1>
      <PhoneSignIn api={otpUrl} />
    </>
  );
}
