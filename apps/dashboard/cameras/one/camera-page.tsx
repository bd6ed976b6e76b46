import { Button, Tabs } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { quoteLogValue, type CameraView } from '#contracts';
import { ApiError } from '../../api/client.ts';
import { LiveLog } from '../../logs/live-log.tsx';
import { useMay } from '../../session/session.ts';
import { href, useFilters } from '../../ui/address.ts';
import { Page, Panel } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { term } from '../selector-text.ts';
import { StatusBadge } from '../status-badge.tsx';
import { CameraButton } from './camera-button.tsx';
import { useCamera } from './camera-queries.ts';

import { DoctorTab } from './doctor-tab.tsx';
import { FilesTab } from './files-tab.tsx';
import { HistoryTab } from './history-tab.tsx';
import { SummaryTab } from './summary-tab.tsx';
import { CameraProblems } from './problems.tsx';
import { VariablesTab } from './variables-tab.tsx';
import { WhyTab } from './why-tab.tsx';

const PARENT = { label: 'Cameras', href: '/cameras' };

function LogTab({ camera }: { camera: CameraView }): ReactNode {
  const query = `camera:${quoteLogValue(camera.name)}`;
  const search = (
    <Button component={Link} href={href(['logs'], { query })} variant="default">
      Search logs
    </Button>
  );
  return (
    <Panel title="Live log" actions={search}>
      <LiveLog query={query} height="max(280px, calc(100dvh - 290px))" />
    </Panel>
  );
}

const TABS = [
  { value: 'summary', label: 'Summary', Content: SummaryTab },
  { value: 'files', label: 'Files', Content: FilesTab },
  { value: 'variables', label: 'Variables', Content: VariablesTab },
  { value: 'history', label: 'Deployments', Content: HistoryTab },
  { value: 'doctor', label: 'Doctor', Content: DoctorTab },
  { value: 'log', label: 'Live log', Content: LogTab },
  { value: 'why', label: 'Why did it not fire?', Content: WhyTab },
];

function Actions({ camera }: { camera: CameraView }): ReactNode {
  const select = term({ key: 'name', isLabel: false }, camera.name);
  return (
    <>
      <CameraButton camera={camera} action="remove" />
      <CameraButton camera={camera} action="edit" />
      <Button component={Link} href={href(['rollouts', 'new'], { select })}>
        Roll out
      </Button>
    </>
  );
}

export function CameraPage({ name }: { name: string }): ReactNode {
  const query = useCamera(name);
  const [filters, setFilters] = useFilters();
  const mayAct = useMay('operator');
  const tab = TABS.find(({ value }) => value === filters.get('tab'))?.value ?? 'summary';
  if (query.error instanceof ApiError && query.error.problem.status === 404) {
    return (
      <Page title={name} parent={PARENT}>
        <Empty title="Camera not found" hint="It may have been renamed or removed." />
      </Page>
    );
  }
  return (
    <Page
      title={name}
      parent={PARENT}
      badges={query.data && <StatusBadge status={query.data.status} />}
      actions={mayAct && query.data && <Actions camera={query.data} />}
    >
      <Loaded query={query} rows={8}>
        {(camera) => (
          <>
            <CameraProblems camera={camera} />
            <Tabs
              value={tab}
              keepMounted={false}
              onChange={(next) => setFilters({ tab: next === 'summary' ? null : next })}
            >
              <Tabs.List mb="sm">
                {TABS.map(({ value, label }) => (
                  <Tabs.Tab key={value} value={value}>
                    {label}
                  </Tabs.Tab>
                ))}
              </Tabs.List>
              {TABS.map(({ value, Content }) => (
                <Tabs.Panel key={value} value={value}>
                  <Content camera={camera} />
                </Tabs.Panel>
              ))}
            </Tabs>
          </>
        )}
      </Loaded>
    </Page>
  );
}
