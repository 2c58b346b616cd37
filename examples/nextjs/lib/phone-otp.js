import { OtpBackend, OtpError, Purpose } from "phone-otp/node";

export const otpUrl = process.env.OTP_URL ?? "http://127.0.0.1:3000";
const otp = new OtpBackend(otpUrl);

/**
 * Better Auth's hook. Both arguments come from the browser, and true opens phoneNumber's account.
 * @param {{phoneNumber: string, code: string}} claim Its code is a challenge's id.
 */
export async function verifyOTP({ phoneNumber, code }) {
  try {
    const { phone } = await otp.consume({ challengeId: code, purpose: Purpose.SignIn, phone: phoneNumber });
    // consume accepts any spelling of the number, and Better Auth would make an account for each.
    return phone === phoneNumber;
  } catch (error) {
    if (error instanceof OtpError && [400, 404, 409].includes(error.status)) return false;
    throw error;
  }
}
