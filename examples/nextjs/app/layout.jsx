import "./style.css";

export const metadata = { title: "phone-otp with Next.js" };

/** @param {{children: import("react").ReactNode}} props */
export default function Layout({ children }) {
  return (
    <html lang="en">
      <body>
        <main>{children}</main>
      </body>
    </html>
  );
}
