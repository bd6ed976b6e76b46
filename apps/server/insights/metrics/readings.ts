import { Counter, Gauge, type Registry } from 'prom-client';

/** A value for each value of the metric's one label, or a single one if it has none. */
export type Values = number | Iterable<readonly [string, number]>;

export interface Reading {
  /** A name that ends in `_total` is a counter's. */
  name: string;
  help: string;
  label?: string;
  read(): Values | Promise<Values>;
}

/** Shows a figure that is kept elsewhere. While it cannot be read, it is left out and spoils no other. */
export function addReading(registry: Registry, reading: Reading, failed: (error: unknown) => void): void {
  const { name, help, label } = reading;
  const Kind = name.endsWith('_total') ? Counter : Gauge;
  const metric = new Kind({
    name: `camfleet_${name}`,
    help,
    labelNames: label === undefined ? [] : [label],
    registers: [registry],
    async collect(): Promise<void> {
      let values: Values = [];
      try {
        values = await reading.read();
      } catch (error) {
        failed(error);
      }
      metric.reset();
      if (typeof values === 'number') metric.inc(values);
      else if (label === undefined) metric.remove();
      else for (const [key, value] of values) metric.inc({ [label]: key }, value);
    },
  });
}
