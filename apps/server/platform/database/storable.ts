/** PostgreSQL stores neither NUL nor half a surrogate pair. Each gets a visible stand-in. */
export function storable(text: string): string {
  return text.replaceAll('\0', '\u2400').replace(/\p{Surrogate}/gu, '\ufffd');
}
