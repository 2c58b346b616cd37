import type { ComponentProps } from "react";
import { renderToString } from "react-dom/server";
import { Profile } from "./Profile";

export const render = (props: ComponentProps<typeof Profile>) => renderToString(<Profile {...props} />);
