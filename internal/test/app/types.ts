// What the declarations must allow, and refuse.
import { OtpClient, OtpError, Purpose } from "phone-otp/client";
import { OtpBackend } from "phone-otp/node";

export async function use(backend: OtpBackend, challengeId: string): Promise<string> {
  document.querySelector("phone-otp")?.addEventListener("otp-error", (event) => event.detail satisfies OtpError);
  // @ts-expect-error There is no such purpose.
  await new OtpClient("").send({ phone: "", purpose: "login" });
  // @ts-expect-error There is no such channel.
  await new OtpClient("").resend(challengeId, { channel: "email" });
  (await backend.start({ phone: "", purpose: Purpose.Login, channel: "auto" })).channel satisfies "sms" | "whatsapp" | "call";
  // @ts-expect-error A second factor must name the account's phone.
  await backend.consume({ challengeId, purpose: "login-2fa" });
  // @ts-expect-error So must a sign-in.
  await backend.consume({ challengeId, purpose: Purpose.SignIn });
  (await backend.consume({ challengeId, purpose: Purpose.SignUp })).repeat satisfies true | undefined;
  return (await backend.consume({ challengeId, purpose: "verify-phone-fan" })).phone;
}
