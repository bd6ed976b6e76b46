import { replacement, type Report, type Span } from '../findings.ts';
import { conditionIds, parseExpression, printExpression } from '../language/expression.ts';
import type { Condition, Expression } from '../language/model.ts';
import { childElements, textOf, valueSpan } from '../xml/nodes.ts';
import type { Solver } from './satisfy.ts';
import { placeOf, type Subject } from './subject.ts';

export function checkConditions(subject: Subject, canHold: Solver): void {
  checkIdentical(subject);
  checkUnused(subject);
  checkExpressions(subject, canHold);
}

function checkIdentical(subject: Subject): void {
  const seen = new Map<string, Condition>();
  for (const condition of subject.file.conditions) {
    const tests = condition.statuses.map(({ input, from = '', status }) => `${input} ${from} ${status}`);
    const meaning = [condition.type, ...[...new Set(tests)].sort()].join();
    const twin = seen.get(meaning);
    if (!twin) seen.set(meaning, condition);
    else {
      subject.report.warning(
        'identical-conditions',
        placeOf(subject, condition),
        `c${condition.id} is the same as c${twin.id}.`,
        {
          cure: `If another ${condition.type} source is meant, change the id of its <status>. Otherwise use c${twin.id} and remove this one.`,
        },
      );
    }
  }
}

/** Reads the events' text, not their model, so that what an invalid event names still counts as used. */
function checkUnused(subject: Subject): void {
  const { report, root, file } = subject;
  const mentioned = (child: string): Set<number> =>
    new Set(
      childElements(root)
        .flatMap((event) => childElements(event, child))
        .flatMap((element) => textOf(element).match(/\d+/g) ?? [])
        .map(Number),
    );
  // A misspelt element may be the very one that names it.
  if (report.findings.some(({ code }) => code === 'unknown-element')) return;

  const conditions = mentioned('condition');
  for (const condition of file.conditions.filter(({ id }) => !conditions.has(id))) {
    report.warning('unused-condition', placeOf(subject, condition), `No event uses c${condition.id}.`, {
      cure: `Name it in an event, as in <condition>c${condition.id}</condition>, or remove it.`,
    });
  }
  const schedules = mentioned('scheduleno');
  for (const schedule of file.schedules.filter(({ id }) => !schedules.has(id))) {
    report.warning('unused-schedule', placeOf(subject, schedule), `No event uses schedule ${schedule.id}.`, {
      cure: `Name it in an event, as in <scheduleno>${schedule.id}</scheduleno>, or remove it.`,
    });
  }
}

/** From the text, so that an event's other errors do not hide what is wrong with its logic. */
function checkExpressions({ report, root, file }: Subject, canHold: Solver): void {
  const valid = new Set(file.conditions.map(({ id }) => id));
  for (const element of childElements(root, 'event').flatMap((event) => childElements(event, 'condition'))) {
    const parsed = parseExpression(textOf(element));
    if ('mistake' in parsed) continue;
    const at = valueSpan(report.text, element);
    if (parsed.mixed) reportMixed(report, at, parsed.expression);
    if ([...conditionIds(parsed.expression)].every((id) => valid.has(id)))
      checkLogic(report, at, parsed.expression, canHold);
  }
}

function reportMixed(report: Report, at: Span, expression: Expression): void {
  const bracketed = printExpression(expression);
  report.warning(
    'mixed-operators',
    at,
    '"and" and "or" meet without brackets, and the vendor\'s guide does not say which binds first.',
    {
      cure: `It is read here as ${bracketed}. Write the brackets that you mean.`,
      fix: replacement('Add the brackets', at, bracketed, false),
    },
  );
}

function checkLogic(report: Report, at: Span, whole: Expression, canHold: Solver): void {
  function reportsOn(part: Expression): boolean {
    const outcome = part === whole ? ', so the event never runs' : '';
    if (part === whole || part.op === 'and') {
      if (canHold(part, Infinity) === false) {
        report.warning('condition-never-true', at, `${printExpression(part)} can never be true${outcome}.`, {
          cure: 'Check the id of each <status> (they count from 0, and boot has only 0), and whether "or" is meant.',
        });
        return true;
      }
      if (canHold(part, 1) === false) {
        report.warning(
          'simultaneous-edges',
          at,
          `${printExpression(part)} needs two edges or pulses in the very same instant, which next to never happens.`,
          {
            cure: 'Keep one edge, and make the other a level: trigger instead of normal~trigger.',
          },
        );
        return true;
      }
    }
    return part.op === 'not'
      ? reportsOn(part.operand)
      : part.op !== 'condition' && part.operands.some(reportsOn);
  }

  if (!reportsOn(whole) && canHold({ op: 'not', operand: whole }, Infinity) === false) {
    report.warning('condition-always-true', at, `${printExpression(whole)} is true whatever the inputs do.`, {
      cure: 'To run at every change, use the edges normal~trigger and trigger~normal. To run always, remove the condition.',
    });
  }
}
