// What the element must hear of the page around it.

/**
 * Reports, until signal aborts, that the element's language may have changed, and that the user is back after a
 * time in which a backend may have consumed the challenge.
 * @param {Element} host
 * @param {AbortSignal} signal
 * @param {{language: () => void, back: () => void}} on
 */
export function watchPage(host, signal, on) {
  const languages = new MutationObserver(on.language);
  for (let root = host.getRootNode(); ; root = root.host.getRootNode()) {
    languages.observe(root, { subtree: true, attributeFilter: ["lang"] });
    if (!(root instanceof ShadowRoot)) break;
  }

  // This covers another tab, and Back to a page that the browser has kept.
  document.addEventListener("visibilitychange", () => document.hidden || on.back(), { signal });
  window.addEventListener("online", on.back, { signal });
  // A router can keep a page that the user has left, and only hide it.
  let hidden = false;
  const sizes = new ResizeObserver(([{ contentRect }]) => {
    // To change the size while it is being reported would raise an error on the page.
    if (hidden && contentRect.width) setTimeout(on.back);
    hidden = !contentRect.width;
  });
  sizes.observe(host);

  signal.addEventListener("abort", () => {
    languages.disconnect();
    sizes.disconnect();
  });
}
