import type { MotionSettings } from '#contracts/agent';

/** Scaling down this far averages a sensor's noise away. */
export const MOTION_GRID = { width: 64, height: 48 };
export const MOTION_FRAMES_PER_SECOND = 4;

/** Of 255. */
const NOTABLE_CHANGE = 20;
const DEFAULT_PERCENT = 5;
const DEFAULT_HOLD_SECONDS = 2;

interface Window {
  cells: number[];
  needed: number;
  /** How many more calm frames it takes to be `normal` again. */
  framesLeft: number;
}

function span(from: number, extent: number, cells: number): number[] {
  const first = Math.floor((from * cells) / 100);
  const end = Math.min(cells, Math.ceil(((from + extent) * cells) / 100));
  return Array.from({ length: end - first }, (_, index) => first + index);
}

/** Compares each grey frame with the one before, window by window. */
export class MotionDetector {
  private readonly windows: Window[];
  private readonly holdFrames: number;
  private previous: Uint8Array | undefined;

  constructor(
    { windows, holdSeconds = DEFAULT_HOLD_SECONDS }: MotionSettings,
    private readonly changed: (window: number, moving: boolean) => void,
  ) {
    this.holdFrames = Math.ceil(holdSeconds * MOTION_FRAMES_PER_SECOND);
    this.windows = windows.map(({ x = 0, y = 0, width = 100, height = 100, percent = DEFAULT_PERCENT }) => {
      const columns = span(x, width, MOTION_GRID.width);
      const cells = span(y, height, MOTION_GRID.height).flatMap((row) =>
        columns.map((column) => row * MOTION_GRID.width + column),
      );
      return { cells, needed: Math.ceil((cells.length * percent) / 100), framesLeft: 0 };
    });
  }

  see(frame: Uint8Array): void {
    const { previous = frame } = this;
    this.previous = frame;
    this.windows.forEach((window, id) => {
      let count = 0;
      for (const cell of window.cells) {
        if (Math.abs((frame[cell] ?? 0) - (previous[cell] ?? 0)) >= NOTABLE_CHANGE) count++;
      }
      this.setFramesLeft(window, id, count >= window.needed ? this.holdFrames : window.framesLeft - 1);
    });
  }

  /** The scene after a gap is not compared with that before it. */
  gap(): void {
    this.previous = undefined;
    this.windows.forEach((window, id) => this.setFramesLeft(window, id, 0));
  }

  private setFramesLeft(window: Window, id: number, frames: number): void {
    const wasMoving = window.framesLeft > 0;
    window.framesLeft = Math.max(0, frames);
    if (frames > 0 !== wasMoving) this.changed(id, !wasMoving);
  }
}
