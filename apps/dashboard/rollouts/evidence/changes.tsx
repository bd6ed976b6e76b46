import { Accordion, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { RolloutEvidence } from '#contracts';
import { DiffView } from '../../ui/diff-view.tsx';
import { counted } from '../../ui/wording.ts';
import { CameraNames } from '../camera-names.tsx';

/** The diffs. Cameras with the same change stand together, and the largest group is open. */
export function Changes({ evidence: { diffs, cameras } }: { evidence: RolloutEvidence }): ReactNode {
  const [opened, setOpened] = useState(['0']);
  const others = diffs.reduce((left, group) => left - group.cameras.length, cameras.length);
  return (
    <>
      <Accordion multiple variant="contained" transitionDuration={0} value={opened} onChange={setOpened}>
        {diffs.map(({ cameras: names, files }, index) => (
          <Accordion.Item key={index} value={String(index)} bg="transparent">
            <Accordion.Control fz="xs" styles={{ label: { paddingBlock: 8, fontWeight: 600 } }}>
              Changes on{' '}
              {names.length === 1
                ? names[0]
                : `${names[0] ?? ''} and ${counted(names.length - 1, 'more camera')}`}
            </Accordion.Control>
            <Accordion.Panel>
              {opened.includes(String(index)) && (
                <Stack gap="xs">
                  {names.length > 1 && <CameraNames names={names} />}
                  <DiffView files={files} empty="The deployed files are the same as before." />
                </Stack>
              )}
            </Accordion.Panel>
          </Accordion.Item>
        ))}
      </Accordion>
      {others > 0 && (
        <Text size="xs" c="dimmed">
          The changes on {counted(others, 'other camera')} are not shown. They are different, or were not
          recorded.
        </Text>
      )}
    </>
  );
}
