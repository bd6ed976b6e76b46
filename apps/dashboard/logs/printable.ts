/** Controls other than a tab or a line feed, and the marks that would reorder or hide the text around them. */
const UNSEEN = /[^\P{Cc}\t\n]|[\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;

/** A camera's text, with what cannot be seen spelled out as `\x1b` or `\u202e`. */
export function printable(text: string): string {
  return text.replace(UNSEEN, (mark) => {
    const code = mark.charCodeAt(0);
    return code < 256 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}
