// A signed-in user's form, rendered on the server. It needs all that hydration would lose: a hook, messages and a listener.
import { PhoneOtp, Purpose } from "phone-otp/react";
import { useActionState, useState } from "react";

export function Profile({ api, token }: { api: string; token: string }) {
  const [verified, setVerified] = useState<string[]>([]);
  const [outcome, save] = useActionState((_: string, fields: FormData) => (
    fields.get("email") === "taken@example.com" ? "That email is taken." : `Saved ${fields.get("challengeId")}`
  ), "");
  return (
    <form action={save}>
      <input name="email" aria-label="Email" />
      <PhoneOtp
        api={api}
        purpose={Purpose.ProfilePhone}
        defaultPhone="+14155552671"
        name="challengeId"
        required
        disabled={false}
        getToken={() => token}
        messages={{ "phone.submit": "Send my code" }}
        onVerified={({ phone }) => setVerified([...verified, phone ?? ""])}
      />
      <button id="save">Save</button>
      <p id="verified">{verified.join(" ")}</p>
      <p id="outcome">{outcome}</p>
    </form>
  );
}
