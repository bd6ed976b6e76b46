/** A value in DER. */
interface Element {
  tag: number;
  content: Uint8Array;
}

const EXTENSIONS_TAG = 0xa3;
const IP_ADDRESS_TAG = 0x87;
/** The object identifier 2.5.29.17. */
const ALTERNATIVE_NAMES = '85,29,17';

/** The values that follow each other in these bytes, up to the first that does not fit. */
function elements(bytes: Uint8Array = new Uint8Array(0)): Element[] {
  const found: Element[] = [];
  for (let at = 0; at + 2 <= bytes.length;) {
    const [tag = 0, first = 0] = bytes.subarray(at, at + 2);
    const start = at + 2 + (first < 0x80 ? 0 : first & 0x7f);
    const length =
      first < 0x80 ? first : bytes.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
    at = start + length;
    if (at <= bytes.length) found.push({ tag, content: bytes.subarray(start, at) });
  }
  return found;
}

const insideFirst = (bytes: Uint8Array | undefined): Element[] => elements(elements(bytes)[0]?.content);

/** Whether a certificate, whose signature has been verified, has this IP address among its names. */
export function namesAddress(certificate: Uint8Array, address: Uint8Array): boolean {
  const signed = insideFirst(elements(certificate)[0]?.content);
  const extensions = insideFirst(signed.find(({ tag }) => tag === EXTENSIONS_TAG)?.content);
  const names = extensions
    .map(({ content }) => elements(content))
    .find(([id]) => id?.content.join() === ALTERNATIVE_NAMES);
  return insideFirst(names?.pop()?.content).some(
    ({ tag, content }) => tag === IP_ADDRESS_TAG && content.join() === address.join(),
  );
}
