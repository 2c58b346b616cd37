// The component has a file of its own, so that a server component can still read Purpose from this one.
export * from "./index.js";
export { PhoneOtp } from "./react-component.js";
