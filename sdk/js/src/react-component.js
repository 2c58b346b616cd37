"use client";
import { createElement, useImperativeHandle, useLayoutEffect, useRef } from "react";
import "./index.js";

/** @import { PhoneOtpElement } from "../types/index.js" */

/**
 * The element as a React component. Hydration gives a custom element neither properties nor listeners, so an
 * effect sets those, and the element waits for it.
 * @param {import("../types/react.js").PhoneOtpComponentProps} props
 * @returns {import("react").ReactElement}
 */
export function PhoneOtp({
  ref, getToken, getCaptchaToken, messages, onVerified, onError, onRestart, callingCode, challengeId, defaultPhone, keepOnReset = true, ...rest
}) {
  const own = useRef(/** @type {PhoneOtpElement | null} */ (null));
  useImperativeHandle(ref, () => /** @type {PhoneOtpElement} */ (own.current), []);

  useLayoutEffect(() => {
    const element = /** @type {PhoneOtpElement} */ (own.current);
    const listeners = new AbortController();
    const { signal } = listeners;
    element.addEventListener("otp-verified", (event) => onVerified?.(event.detail), { signal });
    element.addEventListener("otp-error", (event) => onError?.(event.detail), { signal });
    element.addEventListener("otp-restart", () => onRestart?.(), { signal });
    Object.assign(element, { getToken, getCaptchaToken, messages });
    element.removeAttribute("defer-hydration");
    return () => listeners.abort();
  }, [getToken, getCaptchaToken, messages, onVerified, onError, onRestart]);

  return createElement("phone-otp", {
    ...rest,
    ref: own,
    "calling-code": callingCode,
    "challenge-id": challengeId,
    "default-phone": defaultPhone,
    // React resets a form after every action, also after one that failed.
    "keep-on-reset": keepOnReset,
    "defer-hydration": true,
  });
}
