export type Colour = readonly [red: number, green: number, blue: number];

const BLOCK = 8;

function segment(marker: number, ...content: number[]): Buffer {
  const length = content.length + 2;
  return Buffer.of(0xff, marker, length >> 8, length & 0xff, ...content);
}

/** A Huffman table whose symbols count from 0, and whose codes all have one length. */
function evenCodes(table: number, symbols: number, bits: number): Buffer {
  const counts = Array.from({ length: 16 }, (_, index) => (index + 1 === bits ? symbols : 0));
  return segment(0xc4, table, ...counts, ...Array.from({ length: symbols }, (_, symbol) => symbol));
}

/** Y, Cb and Cr, each around zero. */
function levelsOf([red, green, blue]: Colour): number[] {
  const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
  return [luma - 128, 0.564 * (blue - luma), 0.713 * (red - luma)].map(Math.round);
}

/** A baseline JPEG in which each colour fills a block of 8 by 8 pixels. A flat block needs no transform. */
export function blockJpeg(colours: readonly Colour[], columns: number): Buffer {
  const scan: number[] = [];
  let [held, heldBits] = [0, 0];
  const put = (value: number, bits: number): void => {
    held = ((held & 0xff) << bits) | (value & ((1 << bits) - 1));
    for (heldBits += bits; heldBits >= 8; heldBits -= 8) {
      const byte = (held >> (heldBits - 8)) & 0xff;
      scan.push(...(byte === 0xff ? [byte, 0] : [byte]));
    }
  };
  let previous = [0, 0, 0];
  for (const levels of colours.map(levelsOf)) {
    for (const [component, level] of levels.entries()) {
      const step = level - (previous[component] ?? 0);
      const size = 32 - Math.clz32(Math.abs(step));
      put(size, 4);
      put(step < 0 ? step - 1 : step, size);
      // The end of the block.
      put(0, 1);
    }
    previous = levels;
  }
  put(0x7f, 7);

  const size = [colours.length / columns, columns].flatMap((blocks) => [
    (blocks * BLOCK) >> 8,
    (blocks * BLOCK) & 0xff,
  ]);
  return Buffer.concat([
    Buffer.of(0xff, 0xd8),
    segment(0xdb, 0, ...Array<number>(BLOCK * BLOCK).fill(BLOCK)),
    segment(0xc0, 8, ...size, 3, ...[1, 2, 3].flatMap((component) => [component, 0x11, 0])),
    evenCodes(0x00, 12, 4),
    evenCodes(0x10, 1, 1),
    segment(0xda, 3, ...[1, 2, 3].flatMap((component) => [component, 0]), 0, 63, 0),
    Buffer.from(scan),
    Buffer.of(0xff, 0xd9),
  ]);
}
