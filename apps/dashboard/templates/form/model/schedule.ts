import { attributeOf, childElements, parseRanges, type Edit, type Range, type XmlElement } from '#task-file';
import { definitionOf, freeId, isShared, newDefinition } from './definitions.ts';
import { edited, indentOf, insertion, nested, removal } from './edits.ts';
import { valueOf } from './field-text.ts';
import { fieldEdits, type Field } from './fields.ts';
import { certainChildren, keptIn, slice, type Source } from './source.ts';
import { DAY, durationsOf, EMPTY_WEEK, EVERY_DAY, painted, WORKDAYS, type Week } from './week.ts';

export type WhenMode = 'always' | 'inside' | 'outside';

export interface WeeklySchedule {
  id: number;
  element: XmlElement;
  week: Week;
  /** The durations that make up `week`. */
  weekly: XmlElement[];
  /** The rest, such as dates and times from variables. It holds as well as `week`. */
  kept: string[];
}

export interface When {
  field: Field;
  mode: WhenMode;
  schedule: WeeklySchedule | null;
}

const OFFICE_HOURS = painted(EMPTY_WEEK, WORKDAYS, { from: 8 * 3600, to: 17 * 3600 }, true);

/** Null if it is not plain which schedule the event has. */
export function readWhen(source: Source, field: Field): When | null {
  if (field.value === '') return { field, mode: 'always', schedule: null };
  const [, inverted, id] = /^(!?)\s*(\d+)$/.exec(field.value ?? '') ?? [];
  const element = id === undefined ? undefined : definitionOf(source, 'schedule', Number(id));
  if (!element) return null;
  let week = EMPTY_WEEK;
  const weekly = certainChildren(source, element, 'duration').filter((duration) => {
    const fields = weeklyFields(source, duration);
    if (!fields) return false;
    const days = EVERY_DAY.filter(
      (day) => fields.weekday?.some(({ from, to }) => from <= day && day <= to) ?? true,
    );
    const unit = fields.hour ? 3600 : 1;
    for (const { from, to } of fields.hour ?? fields.time ?? [{ from: 0, to: DAY - 1 }])
      week = painted(week, days, { from: from * unit, to: (to + 1) * unit }, true);
    return true;
  });
  const schedule = { id: Number(id), element, week, weekly, kept: keptIn(source, element, weekly) };
  return { field, mode: inverted ? 'outside' : 'inside', schedule };
}

type WeeklyFields = Partial<Record<'weekday' | 'time' | 'hour', Range[]>>;

/** Null unless the duration is days and times of day, and nothing besides. */
function weeklyFields(source: Source, duration: XmlElement): WeeklyFields | null {
  const children = childElements(duration);
  if (keptIn(source, duration, children).length > 0) return null;
  const fields: WeeklyFields = {};
  for (const child of children) {
    const { name } = child;
    if ((name !== 'weekday' && name !== 'time' && name !== 'hour') || fields[name]) return null;
    const parsed = parseRanges(name, valueOf(source, child)?.replace(/\s*([-,:])\s*/g, '$1') ?? '');
    if (!('ranges' in parsed)) return null;
    fields[name] = parsed.ranges;
  }
  return fields.time && fields.hour ? null : fields;
}

function reference(mode: WhenMode, id: number): string {
  return `${mode === 'outside' ? '!' : ''}${id}`;
}

/** Removes a schedule that is losing its last use, unless it holds anything that the grid does not show. */
export function releaseSchedule(source: Source, schedule: WeeklySchedule | null): Edit[] {
  return schedule?.kept.length === 0 && !isShared(source, 'schedule', schedule.id)
    ? [removal(source, schedule.element)]
    : [];
}

export function setMode(source: Source, { field, mode: old, schedule }: When, mode: WhenMode): string {
  if (mode === old) return source.text;
  if (mode === 'always')
    return edited(source, [...releaseSchedule(source, schedule), ...fieldEdits(source, field, '')]);
  if (schedule) return edited(source, fieldEdits(source, field, reference(mode, schedule.id)));
  const id = freeId(source, 'schedule');
  const lines = nested(`<schedule id="${id}">`, durationsOf(OFFICE_HOURS), '</schedule>');
  return edited(source, [
    newDefinition(source, 'schedule', lines),
    ...fieldEdits(source, field, reference(mode, id)),
  ]);
}

/** A schedule that other events use too is copied first. */
export function setWeek(source: Source, { field, mode, schedule }: When, week: Week): string {
  const lines = durationsOf(week);
  if (!schedule || lines.join() === durationsOf(schedule.week).join()) return source.text;
  const { element, weekly } = schedule;
  const edits = weekly.map((duration) => removal(source, duration));
  if (lines.length > 0) edits.push(insertion(source, element, 'last', lines));
  if (!isShared(source, 'schedule', schedule.id)) return edited(source, edits);

  const id = freeId(source, 'schedule');
  const { start = 0, end = 0 } = attributeOf(element, 'id') ?? {};
  const inCopy = [...edits, { start, end, text: String(id) }].map((edit) => ({
    ...edit,
    start: edit.start - element.start,
    end: edit.end - element.start,
  }));
  const copy = edited({ text: slice(source, element) }, inCopy);
  const addition = {
    start: element.end,
    end: element.end,
    text: `\n${indentOf(source, element.start)}${copy}`,
  };
  return edited(source, [addition, ...fieldEdits(source, field, reference(mode, id))]);
}
