const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** Where the run of digits that starts at `start` ends. */
function endOfDigits(text: string, start: number): number {
  let end = start;
  while (isDigit(text.charCodeAt(end))) end++;
  return end;
}

/** Compares the digits as text, because a run of them can be too long for a number. */
function compareNumbers(a: string, b: string): number {
  const left = a.replace(/^0+/, '');
  const right = b.replace(/^0+/, '');
  return left.length - right.length || compareCodePoints(left, right);
}

const codePointAt = (text: string, index: number): number => text.codePointAt(index) ?? -1;

/** The `<` operator compares UTF-16 units, which is another order above U+FFFF. */
function compareCodePoints(a: string, b: string): number {
  let index = 0;
  while (index < a.length && codePointAt(a, index) === codePointAt(b, index)) index++;
  return codePointAt(a, index) - codePointAt(b, index);
}

function compareNaturally(a: string, b: string): number {
  let left = 0;
  let right = 0;
  while (left < a.length && right < b.length) {
    const leftEnd = endOfDigits(a, left);
    const rightEnd = endOfDigits(b, right);
    const numbers = leftEnd > left && rightEnd > right;
    const order = numbers
      ? compareNumbers(a.slice(left, leftEnd), b.slice(right, rightEnd))
      : codePointAt(a, left) - codePointAt(b, right);
    if (order !== 0) return order;
    left = numbers ? leftEnd : left + 1;
    right = numbers ? rightEnd : right + 1;
  }
  return a.length - left - (b.length - right);
}

/**
 * Orders names as people expect: case is ignored, and `cam-2` comes before `cam-10`. Only identical names compare as
 * equal. It does not use `Intl`, so that the server and every browser agree whatever their locale.
 */
export function compareNames(a: string, b: string): number {
  return Math.sign(compareNaturally(a.toLowerCase(), b.toLowerCase()) || compareCodePoints(a, b));
}

export const byName = (a: { name: string }, b: { name: string }): number => compareNames(a.name, b.name);
