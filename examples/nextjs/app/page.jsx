import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { auth, currentUser } from "@/lib/auth.js";

async function signOut() {
  "use server";
  await auth.api.signOut({ headers: await headers() });
  redirect("/sign-in");
}

export default async function Home() {
  const user = await currentUser();
  if (!user) redirect("/sign-in");
  return (
    <>
      <h1>Welcome</h1>
      <p>Signed in as {user.phoneNumber}.</p>
      <form action={signOut}>
        <button>Sign out</button>
      </form>
    </>
  );
}
