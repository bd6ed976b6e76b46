import * as z from 'zod/mini';

/**
 * The keys of the agent's config file that serve the guide's programs, which only the Node build supplies.
 * It is a function so that the static build, and an agent without these keys, never make the schema.
 */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the type is taken from it
export function commandSettingsSchema() {
  const text = z.string().check(z.minLength(1));
  const between = (min: number, max: number): z.ZodMiniNumber => z.number().check(z.gte(min), z.lte(max));
  const whole = (min: number, max: number): z.ZodMiniInt => z.int().check(z.gte(min), z.lte(max));
  const index = z.string().check(z.regex(/^(0|[1-9]\d{0,2})$/));
  const argv = z.array(z.string()).check(z.minLength(1));
  const login = { username: z.optional(z.string()), password: z.optional(z.string()) };
  const stream = z.strictObject({
    /** RTSP, HTTP, or the path of a V4L2 device. */
    url: text,
    ...login,
    /** For ffmpeg, before the input. */
    inputOptions: z.optional(z.array(z.string())),
    /** Read it even while nothing uses it, so that its loss is noticed. */
    watch: z.optional(z.boolean()),
  });

  return z.object({
    /** Folders that stand in for the firmware's. That for /mnt/flash is `filesDir`. */
    paths: z.optional(
      z.strictObject({
        ramdisk: z.optional(text),
        /** The agent writes its log to `messages` in this folder. */
        log: z.optional(text),
        /** `/mnt/auto/iN` by N. */
        storage: z.optional(z.record(index, text)),
      }),
    ),
    /** How `event_do` switches each output: by two commands, or by the `setdo.cgi` of the camera at `url`. */
    outputs: z.optional(
      z.record(
        index,
        z.strictObject({ on: z.optional(argv), off: z.optional(argv), url: z.optional(text), ...login }),
      ),
    ),
    media: z.optional(
      z.strictObject({
        ffmpeg: z.optional(text),
        streams: z.strictObject({ 1: stream, 2: z.optional(stream) }),
        /** A stream that is silent for this long is lost. */
        lossSeconds: z.optional(between(2, 600)),
        /** The bound of each buffer, and of a clip. */
        bufferMiB: z.optional(whole(1, 1024)),
        motion: z.optional(
          z.strictObject({
            stream: z.optional(z.literal([1, 2])),
            holdSeconds: z.optional(between(0.25, 3600)),
            /** In percent of the picture. A window's place in the list is its id. */
            windows: z
              .array(
                z.strictObject({
                  x: z.optional(between(0, 99)),
                  y: z.optional(between(0, 99)),
                  width: z.optional(between(1, 100)),
                  height: z.optional(between(1, 100)),
                  /** How much of the window must change. */
                  percent: z.optional(between(0.01, 100)),
                }),
              )
              .check(z.minLength(1), z.maxLength(32)),
          }),
        ),
      }),
    ),
  });
}

export type CommandSettings = z.infer<ReturnType<typeof commandSettingsSchema>>;
export type MediaSettings = NonNullable<CommandSettings['media']>;
export type StreamSettings = MediaSettings['streams'][1];
export type MotionSettings = NonNullable<MediaSettings['motion']>;
