// A strict React app, with the bare tag. The query sets its API, language, theme and flow.
import "phone-otp/react";
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";

const query = new URLSearchParams(location.search);
const option = (name: string): string | undefined => query.get(name) ?? undefined;
document.documentElement.lang = option("lang") ?? "en";
document.documentElement.dir = option("dir") ?? "ltr";
// It does not declare a color-scheme.
document.body.style.cssText = `font-family: system-ui; ${query.has("dark") ? "background: #111; color: #eee" : ""}`;

function App() {
  const [verified, setVerified] = useState("");
  const [submitted, setSubmitted] = useState("");
  return (
    <form action={(fields) => setSubmitted(String(fields.get("challengeId")))}>
      <h1>Sign up</h1>
      <phone-otp
        api={option("api")}
        challenge-id={option("challenge")}
        country="US"
        name="challengeId"
        required
        onotp-verified={(event) => setVerified(event.detail.challengeId)}
      >
        <p slot="consent">Message rates may apply.</p>
      </phone-otp>
      <button id="continue" data-verified={verified} data-submitted={submitted}>Continue</button>
    </form>
  );
}

createRoot(document.getElementById("app")!).render(<StrictMode><App /></StrictMode>);
