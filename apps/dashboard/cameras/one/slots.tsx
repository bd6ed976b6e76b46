import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { CameraView, FileComparison } from '#contracts';
import { MAX_TOTAL_PROCESSES, SAFE_TOTAL_PROCESSES } from '#task-file';
import { Panel } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { useFiles } from './camera-queries.ts';

const FREE = 'var(--mantine-color-gray-light)';

function Meter({ files, slots }: { files: FileComparison['files']; slots: number }): ReactNode {
  const ours = files.reduce((sum, file) => sum + (file.template === null ? 0 : file.slots), 0);
  const colour = slots > MAX_TOTAL_PROCESSES ? 'red' : 'indigo';
  const paint = (slot: number): string =>
    slot >= slots ? FREE : `var(--mantine-color-${slot < slots - ours ? 'gray' : colour}-6)`;
  return (
    <>
      <Group gap={3} grow wrap="nowrap" mb={6} aria-hidden>
        {Array.from({ length: MAX_TOTAL_PROCESSES }, (_, slot) => (
          <div key={slot} style={{ height: 12, borderRadius: 2, background: paint(slot) }} />
        ))}
      </Group>
      <Text size="xs">
        <b>
          {slots} of {MAX_TOTAL_PROCESSES} used
        </b>
        : {ours} by templates, {slots - ours} by other files.
      </Text>
      {slots > SAFE_TOTAL_PROCESSES && (
        <Text size="xs" c={slots > MAX_TOTAL_PROCESSES ? 'red' : 'orange'}>
          {slots > MAX_TOTAL_PROCESSES
            ? `With more than ${MAX_TOTAL_PROCESSES} slots used, the camera does not run any task.`
            : `Some firmware may allow only ${SAFE_TOTAL_PROCESSES}.`}
        </Text>
      )}
    </>
  );
}

function ReadSlots({ camera }: { camera: CameraView }): ReactNode {
  return (
    <Loaded query={useFiles(camera)} rows={2}>
      {({ files, slots, problems }) =>
        slots === null ? (
          <Text size="xs" c="dimmed">
            {problems.at(-1)}
          </Text>
        ) : (
          <Meter files={files} slots={slots} />
        )
      }
    </Loaded>
  );
}

export function Slots({ camera }: { camera: CameraView }): ReactNode {
  return (
    <Panel title="Process slots">
      {camera.reach === 'online' ? (
        <ReadSlots camera={camera} />
      ) : (
        <Text size="xs" c="dimmed">
          Slots are shown when the camera is online.
        </Text>
      )}
    </Panel>
  );
}
