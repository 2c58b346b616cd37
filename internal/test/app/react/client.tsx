// The test calls hydrate, so that it can first let the element run by itself, as it does on a slow page.
import { StrictMode } from "react";
import { hydrateRoot } from "react-dom/client";
import { Profile } from "./Profile";

const query = new URLSearchParams(location.search);
const app = <StrictMode><Profile api={query.get("api")!} token={query.get("token")!} /></StrictMode>;
Object.assign(window, { hydrate: () => void hydrateRoot(document.getElementById("app")!, app) });
