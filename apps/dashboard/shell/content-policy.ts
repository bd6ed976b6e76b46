/** The server makes one for each page load. A library that writes a style element must put it there. */
export const styleNonce = document.querySelector<HTMLMetaElement>('meta[name="style-nonce"]')?.content ?? '';

Object.assign(globalThis, {
  // Where the scroll lock of dialogs looks for the nonce.
  __webpack_nonce__: styleNonce,
  // Otherwise zod tries `new Function`, which the policy reports as a violation.
  __zod_globalConfig: { jitless: true },
});
