const LONGEST_WORD = 200;
const OVERLONG = new RegExp(`([^ ]{${LONGEST_WORD}})[^ ]+`, 'gu');
/** Scripts that put no spaces between words. Each character counts as a word, so any run of them is a phrase. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/gu;
/** A colour code would otherwise stick to the word after it, as `31merror`. */
// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*[a-z]/gi;

/**
 * The words by which a text is found: its runs of letters and digits, in lower case, with one space between
 * them. Stored entries hold this form, so a change to it needs a migration.
 */
export function logWords(text: string): string {
  const words = /^[ -~]*$/.test(text)
    ? text.toLowerCase().replace(/[^a-z0-9]+/g, ' ')
    : text
        .replace(COLOUR, ' ')
        .normalize('NFKC')
        .toLowerCase()
        .replaceAll('ß', 'ss')
        .replaceAll('ς', 'σ')
        .replaceAll('i\u0307', 'i')
        .replace(UNSPACED, ' $& ')
        .replace(/[^\p{L}\p{N}\p{M}]+/gu, ' ');
  return (words.length > LONGEST_WORD ? words.replace(OVERLONG, '$1') : words).trim();
}
