export default `
#all {
  --_accent: var(--otp-accent, light-dark(#2f4fd8, #9db1ff));
  --_error: var(--otp-error, light-dark(#b3261e, #ffa39c));
  --_muted: var(--otp-muted, color-mix(in srgb, currentColor 75%, transparent));
  --_border: var(--otp-border, color-mix(in srgb, currentColor 50%, transparent));
  --_field: var(--otp-field, transparent);
  --_radius: var(--otp-radius, 0.5em);
  transition: color 1ms;
}
#all.loading { visibility: hidden; }
#all.invalid { --_border: var(--_error); --_ring: var(--_error); }
:host { display: block; }
:host([hidden]), [hidden] { display: none !important; }
* { box-sizing: border-box; }
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
p { margin: 0; overflow-wrap: anywhere; }
label { display: block; font-weight: 600; }
.hint, slot { color: var(--_muted); font-size: 0.875em; }
::slotted(*) { display: block; margin: 0.75em 0 0; }
.row { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; column-gap: 1em; }
input, button { min-height: 44px; padding: 0; font: inherit; color: inherit; background: none; border: 0; border-radius: var(--_radius); }
input { width: 100%; min-width: 0; font-size: max(1.125em, 16px); outline: none; }
input::placeholder { color: color-mix(in srgb, currentColor 62%, transparent); }
button { cursor: pointer; }
button:focus-visible { outline: 2px solid var(--_accent); outline-offset: 2px; }
button:is(:disabled, [aria-disabled="true"]) { cursor: default; }
#submit:disabled, .box:has(:disabled), #slots:has(:disabled) { opacity: 0.45; }

#number { position: relative; margin-top: 0.5em; }
.box, #slots span { background: var(--_field); border: 1px solid var(--_border); border-radius: var(--_radius); }
.box { display: flex; }
.box:has(input:read-only) { border-style: dashed; }
.box:has(input:focus), #slots:focus-within [part~="active-slot"] { outline: 2px solid var(--_ring, var(--_accent)); outline-offset: -1px; }
#phone { padding: 0.6em 0.7em; }
#country { display: flex; flex: none; align-items: center; gap: 0.4em; padding: 0 0.7em 0 0.75em; outline-offset: -1px; }
#country:hover { background: color-mix(in srgb, currentColor 7%, transparent); }
#country::after { content: ""; width: 0.4em; height: 0.4em; margin: -0.2em 0 0 0.1em; border: solid; border-width: 0 1.5px 1.5px 0; rotate: 45deg; }
#country.marked span + span { display: none; }
#country:not([hidden]) + #phone { padding-left: 0.2em; }
.flag { font-size: 1.25em; line-height: 1; }
#panel {
  position: absolute; z-index: 10; inset: calc(100% + 0.375em) 0 auto; overflow: hidden;
  background: var(--otp-menu, light-dark(#fff, #232734)); border-radius: var(--_radius);
  border: 1px solid color-mix(in srgb, currentColor 22%, transparent); box-shadow: 0 0.5em 1.5em #0003;
}
#panel input { padding: 0 0.875em; font-size: max(1em, 16px); border-radius: 0; border-bottom: 1px solid color-mix(in srgb, currentColor 15%, transparent); }
#panel p:not(:empty) { padding: 1em; }
ul { max-height: 14.5em; margin: 0; padding: 0.25em; overflow-y: auto; overscroll-behavior: contain; }
li { display: flex; align-items: center; gap: 0.625em; min-height: 2.5em; padding: 0.25em 0.625em; border-radius: calc(var(--_radius) / 1.5); cursor: pointer; }
li span + span { flex: 1; }
li bdi { color: var(--_muted); }
li:hover { background: color-mix(in srgb, currentColor 7%, transparent); }
li[aria-selected="true"] { background: color-mix(in srgb, var(--_accent) 16%, transparent); outline: 1px solid transparent; }

#slots { position: relative; display: flex; gap: 6px; height: 3.5em; margin-top: 0.625em; overflow: clip; overflow-clip-margin: 1px; container-type: inline-size; }
#slots span { flex: 1; }
#code {
  --_pitch: calc((100cqw + 6px) / 6);
  position: absolute; inset: 0 auto 0 0; width: 150%; height: 100%; padding: 0 0 0 calc((var(--_pitch) - 6px - 1ch) / 2);
  font: 600 max(1.5em, 16px) ui-monospace, Menlo, Consolas, monospace; letter-spacing: calc(var(--_pitch) - 1ch); text-align: left;
  caret-color: var(--_accent); background-clip: text;
}

#alert:not(:empty), #status:not(:empty), #unconfirmed { margin-top: 0.625em; font-size: 0.9375em; }
#last:not(:empty) { margin-top: 0.75em; }
#alert, #unconfirmed { color: var(--_error); }
#submit {
  width: 100%; margin-top: 1em; padding: 0.625em 1em; font-weight: 600; border: 1px solid transparent;
  background: var(--_accent); color: var(--otp-on-accent, light-dark(#fff, #10162f));
}
#submit:hover:enabled { filter: brightness(1.1); }
.row button { margin-top: 0.25em; font-size: 0.9375em; color: var(--_accent); text-decoration: underline; text-underline-offset: 0.2em; }
.row button[aria-disabled="true"] { color: var(--_muted); text-decoration: none; font-variant-numeric: tabular-nums; }
#done { display: grid; grid-template-columns: auto 1fr; align-items: center; column-gap: 0.7em; outline: none; }
#done b { font-size: 1.125em; font-weight: 600; }
#done::before {
  content: ""; grid-row: span 2; width: 2em; height: 2em; background: var(--otp-success, light-dark(#17753c, #6fd695));
  clip-path: polygon(8% 54%, 19% 43%, 39% 63%, 82% 20%, 93% 31%, 39% 85%);
}
#done.unconfirmed::before { background: var(--_border); clip-path: circle(15%); }
`;
