const MAX_HEADER_BYTES = 1024;
const MAX_PICTURE_BYTES = 32 * 2 ** 20;

/** Cuts pictures out of a pipe: raw ones of a fixed size, or else the parts that ffmpeg's `mpjpeg` writes. */
export function pictureSplitter(
  take: (picture: Buffer) => void,
  fixedSize?: number,
): (piece: Buffer) => void {
  let pieces: Buffer[] = [];
  let held = 0;
  let size = fixedSize;
  return (piece) => {
    pieces.push(piece);
    held += piece.length;
    if (size !== undefined && held < size) return;
    let bytes = Buffer.concat(pieces);
    for (;;) {
      if (size === undefined) {
        const header = /content-length: *(\d+)\r\n\r\n/i.exec(bytes.toString('latin1', 0, MAX_HEADER_BYTES));
        if (!header && bytes.length < MAX_HEADER_BYTES) break;
        if (!header || Number(header[1]) > MAX_PICTURE_BYTES)
          throw new Error('ffmpeg wrote no usable picture');
        size = Number(header[1]);
        bytes = bytes.subarray(header.index + header[0].length);
      }
      if (bytes.length < size) break;
      take(bytes.subarray(0, size));
      bytes = bytes.subarray(size);
      size = fixedSize;
    }
    pieces = [bytes];
    held = bytes.length;
  };
}
