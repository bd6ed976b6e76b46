import { expect, test } from 'vitest';
import { encodeUtf8 } from '#task-file';
import { activeIntervals, withInputSet, toggled } from './input-changes.ts';
import { lanesOf, marksIn } from './lanes.ts';
import { inPlainWords } from './plain-words.ts';
import { addressOf, scenarioIn } from './scenario-address.ts';

const TASK = `<eventmgr version="0100"><maxprocess>1</maxprocess>
<schedule id="0"><duration><time>08:00:10-08:00:39</time></duration></schedule>
<di condition="0"><status id="0">normal~trigger</status></di>
<motion condition="1"><status id="2">normal~trigger</status></motion>
<event id="0"><scheduleno>0</scheduleno><delay>-2</delay><process>/slow</process></event>
<event id="1"><condition>c0</condition><delay>0</delay><process>/a</process></event>
<event id="2"><condition>c0</condition><delay>0</delay><trylater>1</trylater><process>/a</process></event>
<event id="3"><condition>c1</condition><delay>0</delay><priority>9</priority><process>/a</process><process>/a</process></event>
</eventmgr>`;
const ADDRESS =
  'start=2026-03-02T08:00:00&seconds=60&zone=UTC&inputs=12*di*0*trigger+15*motion*2*trigger&takes=30*/slow&boot=false';
const scenarioAt = (address: string) =>
  scenarioIn(new URLSearchParams(address), 'Asia/Kolkata', Date.UTC(2026, 2, 2, 12));

test('lanes hold windows, runs, skips, waits and terminations, each with its reason', () => {
  const { inputs, rules, timelineEvents } = lanesOf(
    [{ name: 'a.xml', bytes: encodeUtf8(TASK) }],
    scenarioAt(ADDRESS),
  );
  expect(inputs.map(({ type, id }) => `${type} ${id}`)).toEqual(['di 0', 'motion 2']);
  expect(rules[0]!.windows).toMatchObject([{ from: 10, to: 40 }]);
  expect(
    timelineEvents.map(({ lane, kind, from, to, reason }) => [lane.event, kind, from, to, reason]),
  ).toEqual([
    [0, 'run', 10, 15, 'it is within the hours of its schedule'],
    [1, 'skip', 12, 12, expect.stringContaining('no free slot')],
    [2, 'wait', 12, 16, expect.stringContaining('no free slot')],
    [0, 'terminate', 15, 15, expect.stringContaining('rule 3')],
    [3, 'run', 15, 16, 'motion in window 2 starts'],
    [2, 'run', 16, 16.5, 'it has finished waiting'],
  ]);
});

test('a scenario survives the address, and a bad one is refused with its cause', () => {
  const scenario = { ...scenarioAt(ADDRESS), runSeconds: { '/a *&=b': 1.5, '/c': 2 } };
  expect(scenarioAt(new URLSearchParams(addressOf(scenario)).toString())).toEqual(scenario);
  expect(scenarioAt('')).toEqual({
    start: '2026-03-02T17:00:00',
    timeZone: 'Asia/Kolkata',
    seconds: 300,
    inputs: [],
  });
  expect(() => scenarioAt('zone=Mars')).toThrow('"Mars" is not a time zone');
  expect(() => scenarioAt('inputs=1*di*0*on')).toThrow('must be normal or trigger');
});

test('switching an input changes it until its next change, and no other input', () => {
  const [door, gate] = [0, 1].map((id) => ({ type: 'di', id, active: 'trigger' }));
  let changes = toggled(toggled([], gate!, 1), door!, 10);
  changes = withInputSet(toggled(changes, door!, 40), door!, { from: 20, to: 25 }, false);
  expect(activeIntervals(changes, door!)).toEqual([
    { from: 10, to: 20 },
    { from: 25, to: 40 },
  ]);
  expect(activeIntervals(toggled(changes, door!, 20), door!)).toEqual([{ from: 10, to: 40 }]);
  expect(activeIntervals(changes, gate!)).toEqual([{ from: 1, to: Infinity }]);

  const signal = { type: 'visignal', id: 0, active: 'loss' };
  expect(toggled([], signal, 5)).toEqual([{ at: 5, type: 'visignal', id: 0, status: 'loss' }]);
  expect(toggled(toggled([], signal, 5), signal, 5)).toEqual([]);
});

test("the engine's reasons get the form's words", () => {
  expect(
    inPlainWords('Its condition c0 is false (di 0 is trigger, with no edge normal~trigger at this moment).'),
  ).toBe(
    'Its condition c0 is false (digital input 0 is active, with no change from normal to active at this moment).',
  );
});

test('what is drawn is bounded, and cut to the view', () => {
  const many = Array.from({ length: 50_000 }, (_, at) => ({ from: at, to: at + 0.5 }));
  expect(marksIn(many, { from: 0, to: 50_000 })).toHaveLength(1);
  expect(marksIn(many, { from: 10.25, to: 11.25 })).toEqual([
    { from: 0, to: 0.25 },
    { from: 0.75, to: 1 },
  ]);
});
