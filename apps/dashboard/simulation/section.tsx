import { Alert, Box, Button, Group, NativeSelect, Text } from '@mantine/core';
import { skipToken, useQuery } from '@tanstack/react-query';
import { useMemo, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { TemplateList } from '#contracts';
import { encodeUtf8 } from '#task-file';
import { compareNames } from '#contracts/name-order';
import { api, reply } from '../api/client.ts';
import { CameraPicker } from '../cameras/camera-picker.tsx';
import { useDrafts } from '../templates/drafts.ts';
import { TEMPLATE_KEY, useTemplateList } from '../templates/template-list.ts';
import { useTrial, type VersionOrDraft } from '../templates/template-queries.ts';
import { href, useFilters } from '../ui/address.ts';
import { LinkButton } from '../ui/link-button.tsx';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useTimeZone } from '../ui/time-zone.ts';
import { Simulator } from './simulator.tsx';

export default function Simulation(): ReactNode {
  const list = useTemplateList();
  return (
    <Page title="Simulation">
      <Loaded query={list}>{({ items }) => <Chooser templates={items} />}</Loaded>
    </Page>
  );
}

function Chooser({ templates }: { templates: TemplateList['items'] }): ReactNode {
  const [filters, setFilters] = useFilters();
  const drafts = useDrafts();
  const names = [...new Set([...templates.map(({ name }) => name), ...drafts.names])].sort(compareNames);
  const name = names.find((each) => each === filters.get('template'));
  const camera = filters.get('camera') ?? undefined;
  const latest = templates.find((template) => template.name === name)?.version ?? 0;
  const draft = drafts.get(name ?? '');
  const versions = [
    ...(draft ? [{ value: 'draft', label: 'Unsaved draft' }] : []),
    ...Array.from({ length: latest }, (_, back) => ({
      value: String(latest - back),
      label: `Version ${latest - back}`,
    })),
  ];
  const asked = filters.get('version');
  const version =
    versions.find(({ value }) => value === asked)?.value ?? (latest > 0 ? String(latest) : 'draft');

  if (names.length === 0) {
    return (
      <Empty
        title="No templates to simulate"
        hint="A simulation shows what a template will do, before any camera gets it."
      >
        <Button component={Link} href="/templates" variant="default">
          View templates
        </Button>
      </Empty>
    );
  }
  return (
    <>
      <Group gap="xs" align="flex-end">
        <NativeSelect
          label="Template"
          maw={280}
          data={[
            ...(name === undefined ? [{ value: '', label: 'Choose…' }] : []),
            ...names.map((value) => ({ value, label: value })),
          ]}
          value={name ?? ''}
          onChange={(event) =>
            setFilters({ template: event.target.value, version: null, rule: null, inputs: null })
          }
        />
        {name !== undefined && (
          <>
            <NativeSelect
              label="Version"
              data={versions}
              value={version}
              onChange={(event) => setFilters({ version: event.target.value })}
            />
            <Box w={270}>
              <CameraPicker
                label="Use values of camera"
                value={camera ?? null}
                onChange={(value) => setFilters({ camera: value, zone: null })}
              />
            </Box>
            {camera !== undefined && (
              <Button variant="default" onClick={() => setFilters({ camera: null })}>
                Clear camera
              </Button>
            )}
            <Button
              component={Link}
              variant="default"
              href={href(['templates', name], { version: version === 'draft' ? null : version })}
            >
              Open template
            </Button>
          </>
        )}
      </Group>
      {name === undefined ? (
        <Empty
          title={filters.has('template') ? 'Template not found' : 'Choose a template'}
          hint="Then switch inputs along a timeline, and see what would run, and why. The simulation runs in this browser and does not change any camera."
        />
      ) : (
        <>
          {asked !== null && asked !== version && (
            <Alert color="yellow" p="xs">
              {asked === 'draft'
                ? 'This browser has no unsaved draft of the template'
                : 'The template does not have this version'}
              , so the latest version is shown.
            </Alert>
          )}
          <Rendered
            key={`${name}/${version}/${camera ?? ''}`}
            name={name}
            subject={draft && version === 'draft' ? draft.files : Number(version)}
            camera={camera}
          />
        </>
      )}
    </>
  );
}

/** The server fills in the Liquid, since only it knows a camera's values. The engine runs here. */
function Rendered({
  name,
  subject,
  camera,
}: {
  name: string;
  subject: VersionOrDraft;
  camera: string | undefined;
}): ReactNode {
  const [ownZone] = useTimeZone();
  const trial = useTrial(name, subject, camera);
  const chosen = useQuery({
    queryKey: [TEMPLATE_KEY, 'camera', camera],
    queryFn:
      camera === undefined
        ? skipToken
        : () => reply(api.GET('/api/v1/cameras/{name}', { params: { path: { name: camera } } })),
  });
  const files = useMemo(
    () =>
      trial.data?.files.flatMap(({ path, kind, text }) =>
        kind === 'task' ? { name: path, bytes: encodeUtf8(text ?? '') } : [],
      ) ?? [],
    [trial.data],
  );
  return (
    <Loaded query={chosen.isLoading ? { ...trial, data: undefined } : trial}>
      {({ fault, variables }) => {
        const sampled = variables
          .filter(({ problem }) => camera === undefined && problem !== null)
          .map(({ key }) => key);
        return (
          <>
            {fault !== null && (
              <Alert color="red" title="The template cannot be rendered" p="xs">
                {fault}
              </Alert>
            )}
            {fault !== null && camera !== undefined && (
              <LinkButton to={href(['cameras', camera], { tab: 'variables' })}>Edit variables</LinkButton>
            )}
            {sampled.length > 0 && (
              <Text size="xs" c="dimmed">
                Sample values are used for {sampled.join(', ')}. Choose a camera to use its values.
              </Text>
            )}
            {(fault === null || files.length > 0) && (
              <Simulator files={files} defaultZone={chosen.data?.timeZone ?? ownZone} />
            )}
          </>
        );
      }}
    </Loaded>
  );
}
