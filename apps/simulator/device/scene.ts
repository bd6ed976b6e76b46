import { blockJpeg, type Colour } from './block-jpeg.ts';

const [WIDTH, HEIGHT, HORIZON] = [160, 90, 58];
const WALLS: Colour[] = [
  [176, 112, 88],
  [190, 186, 174],
  [112, 134, 156],
  [206, 178, 124],
];
const VANS: Colour[] = [
  [236, 236, 232],
  [178, 52, 48],
  [52, 96, 164],
];

/** Five rows of three dots, each row an octal digit. */
const GLYPHS: Record<string, number> = {
  ...{ 0: 0o75557, 1: 0o26227, 2: 0o71747, 3: 0o71717, 4: 0o55711, 5: 0o74717 },
  ...{ 6: 0o74757, 7: 0o71111, 8: 0o75757, 9: 0o75717, '-': 0o00700, ':': 0o02020 },
};

export interface View {
  /** Of the camera. It decides what stands where. */
  index: number;
  /** A date whose UTC fields are the camera's local time. */
  local: Date;
  motion: boolean;
}

/** A drawn yard as a JPEG: dark at night, with the camera's clock, and a passer-by while there is motion. */
export function sceneJpeg({ index, local, motion }: View): Buffer {
  const night = local.getUTCHours() < 6 || local.getUTCHours() >= 20;
  const lit = ([red, green, blue]: Colour): Colour =>
    night ? [red * 0.42, green * 0.46, blue * 0.58] : [red, green, blue];
  const dots = Array<Colour>(WIDTH * HEIGHT);
  const box = (left: number, top: number, width: number, height: number, colour: Colour): void => {
    for (let y = top; y < top + height; y++) dots.fill(colour, y * WIDTH + left, y * WIDTH + left + width);
  };

  for (let y = 0; y < HORIZON; y++) {
    box(0, y, WIDTH, 1, night ? [12 + y / 2, 18 + y / 2, 44 + y] : [104 + 1.7 * y, 160 + y, 226]);
  }
  for (let x = 0; x < WIDTH; x += 10) {
    const height = 8 + ((x * 7 + index * 31) % 17);
    box(x, HORIZON - height, 10, height, lit([142, 160, 178]));
  }
  box(0, HORIZON, WIDTH, 7, lit([158, 158, 152]));
  box(0, HORIZON + 7, WIDTH, HEIGHT - HORIZON - 7, lit([84, 88, 94]));
  for (let x = 4; x < WIDTH; x += 20) box(x, 81, 10, 1, lit([230, 230, 220]));

  const left = 10 + ((index * 23) % 60);
  box(left, 26, 76, HORIZON - 26, lit(WALLS[index % WALLS.length] ?? [0, 0, 0]));
  box(left - 2, 24, 80, 3, lit([70, 72, 80]));
  for (let x = 5; x < 70; x += 12) {
    box(left + x, 31, 7, 6, night && (x + index) % 5 < 3 ? [250, 214, 120] : lit([58, 82, 108]));
  }
  for (let y = 42; y < HORIZON; y++) box(left + 8, y, 26, 1, lit(y % 2 ? [150, 154, 160] : [178, 182, 186]));
  box(left + 54, 45, 8, HORIZON - 45, lit([62, 54, 50]));

  const van = 8 + ((index * 47 + 96) % 116);
  box(van, 62, 22, 12, lit(VANS[index % VANS.length] ?? [0, 0, 0]));
  box(van + 22, 65, 8, 9, lit(VANS[index % VANS.length] ?? [0, 0, 0]));
  box(van + 24, 66, 5, 3, lit([58, 82, 108]));
  for (const x of [3, 22]) box(van + x, 72, 5, 4, [24, 24, 26]);

  if (motion) {
    const x = 10 + ((local.getUTCSeconds() * 7) % 140);
    box(x + 1, 68, 3, 3, [226, 184, 152]);
    box(x, 71, 5, 7, [244, 140, 32]);
    for (const leg of [0, 3]) box(x + leg, 78, 2, 7, [36, 44, 70]);
  }

  const clock = local.toISOString().slice(0, 19);
  box(0, 0, clock.length * 4 + 3, 9, [16, 16, 16]);
  for (let dot = 0; dot < clock.length * 15; dot++) {
    const [place, within] = [Math.floor(dot / 15), dot % 15];
    if (((GLYPHS[clock.charAt(place)] ?? 0) >> (14 - within)) & 1) {
      box(2 + place * 4 + (within % 3), 2 + Math.floor(within / 3), 1, 1, [245, 245, 245]);
    }
  }
  return blockJpeg(dots, WIDTH);
}
