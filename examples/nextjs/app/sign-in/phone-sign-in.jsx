"use client";

import { useRouter } from "next/navigation";
import { PhoneOtp, Purpose } from "phone-otp/react";
import { useRef, useState } from "react";
import { authClient } from "@/lib/auth-client.js";

/** @import { PhoneOtpElement, Verified } from "phone-otp/react" */

/** @param {{api: string}} props */
export function PhoneSignIn({ api }) {
  const router = useRouter();
  const element = useRef(/** @type {PhoneOtpElement | null} */ (null));
  const [failed, setFailed] = useState(false);

  /** @param {Verified} verified */
  async function signIn({ challengeId, phone = "" }) {
    setFailed(false);
    const reply = await authClient.phoneNumber.verify({ phoneNumber: phone, code: challengeId }).catch(() => undefined);
    // Whatever the outcome, the challenge may be used up.
    element.current?.reset();
    if (reply?.data) router.replace("/");
    else setFailed(true);
  }

  return (
    <>
      {failed && <p role="alert">We could not sign you in. Please try again.</p>}
      <PhoneOtp ref={element} api={api} purpose={Purpose.SignIn} onVerified={signIn} />
    </>
  );
}
