import { Accordion, Alert, Badge, Button, Group, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { CameraView, ComparedFile } from '#contracts';
import { useMay } from '../../session/session.ts';
import { href } from '../../ui/address.ts';
import { CodeBlock } from '../../ui/code-block.tsx';
import { LinkButton } from '../../ui/link-button.tsx';
import { Panel } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { counted } from '../../ui/wording.ts';
import { FILE_WORDS, fileName } from '../wording.ts';
import { CameraButton } from './camera-button.tsx';
import { useFiles } from './camera-queries.ts';
import { FileComparisonTable } from './file-comparison.tsx';
import { KeepDialog } from './keep-dialog.tsx';

function FileItem({ file, onKeep }: { file: ComparedFile; onKeep: (file: ComparedFile) => void }): ReactNode {
  const mayKeep = useMay('operator');
  const { path, status, template, slots, desired, diff } = file;
  const { label, color, hint, against = 'As expected' } = FILE_WORDS[status];
  return (
    <Accordion.Item value={path}>
      <Accordion.Control px={4} styles={{ label: { paddingBlock: 8 } }}>
        <Group component="span" gap="2px 10px">
          <Text span size="sm" fw={500} style={{ overflowWrap: 'anywhere' }}>
            {fileName(path)}
          </Text>
          <Badge component="span" color={color}>
            {label}
          </Badge>
          <Text span size="xs" c="dimmed">
            {[template && `from ${template}`, slots > 0 && counted(slots, 'slot')].filter(Boolean).join(', ')}
          </Text>
        </Group>
      </Accordion.Control>
      <Accordion.Panel styles={{ content: { paddingInline: 4, paddingTop: 0 } }}>
        <Stack gap="xs">
          <Text size="xs" c="dimmed" style={{ overflowWrap: 'anywhere' }}>
            {path}
            {hint && `. ${hint}`}
          </Text>
          {diff ? <FileComparisonTable path={path} diff={diff} against={against} /> : null}
          {status === 'edited' && mayKeep && (
            <Button variant="default" ml="auto" onClick={() => onKeep(file)}>
              Keep as a new version
            </Button>
          )}
          {desired !== null && status !== 'same' && (
            <Text size="xs" fw={600}>
              Full file, {against.toLowerCase()}
            </Text>
          )}
          {desired !== null && (
            <CodeBlock
              text={desired}
              label={`${fileName(path)}, ${against.toLowerCase()}`}
              maxHeight={diff ? 160 : 400}
            />
          )}
        </Stack>
      </Accordion.Panel>
    </Accordion.Item>
  );
}

export function FilesTab({ camera }: { camera: CameraView }): ReactNode {
  const query = useFiles(camera);
  const [keeping, setKeeping] = useState<ComparedFile>();
  const actions = (
    <>
      {query.data?.files.some(({ status }) => status === 'unknown') && (
        <CameraButton camera={camera} action="adopt" />
      )}
      <CameraButton camera={camera} action="check" />
      {camera.templates.length > 0 && (
        <>
          <CameraButton camera={camera} action="repair" />
          <CameraButton camera={camera} action="repair-today" />
        </>
      )}
    </>
  );
  return (
    <Panel title="Files on the camera" actions={actions}>
      <Loaded query={query}>
        {({ files, problems }) => (
          <Stack gap="xs">
            {problems.map((problem) => (
              <Alert key={problem} color="orange" p="xs">
                {problem}
              </Alert>
            ))}
            {problems.length > 0 && camera.reach === 'online' && (
              <LinkButton to={href(['cameras', camera.name], { tab: 'variables' })}>
                Edit variables
              </LinkButton>
            )}
            {files.length + problems.length === 0 && (
              <Empty title="No task files" hint="The camera has no task files and no templates." />
            )}
            <Accordion
              multiple
              chevronPosition="left"
              order={3}
              defaultValue={files.filter(({ diff }) => diff).map(({ path }) => path)}
            >
              {files.map((file) => (
                <FileItem key={file.path} file={file} onKeep={setKeeping} />
              ))}
            </Accordion>
          </Stack>
        )}
      </Loaded>
      {keeping !== undefined && (
        <KeepDialog camera={camera.name} file={keeping} onClose={() => setKeeping(undefined)} />
      )}
    </Panel>
  );
}
