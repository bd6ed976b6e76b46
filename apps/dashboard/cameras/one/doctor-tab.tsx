import { Badge, Button, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { CameraView, DoctorCheck } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { useMay } from '../../session/session.ts';
import { Panel } from '../../ui/page.tsx';
import { Empty, Failure, Loading } from '../../ui/states.tsx';
import { CameraButton } from './camera-button.tsx';
import { cameraParams } from './camera-queries.ts';
import { doctorActions } from './fixes.ts';

const STEPS: Record<DoctorCheck['step'], string> = {
  reach: 'Web server',
  login: 'Login',
  admin: 'Admin rights',
  identity: 'Identity',
  version: 'Task version',
  files: 'File server',
  folder: 'Task folder',
  log: 'Log',
  clock: 'Clock',
};

const STATUSES: Record<DoctorCheck['status'], { label: string; color: string }> = {
  ok: { label: 'Passed', color: 'green' },
  warning: { label: 'Warning', color: 'yellow' },
  failed: { label: 'Failed', color: 'red' },
  skipped: { label: 'Skipped', color: 'gray' },
};

function Check({ camera, check }: { camera: CameraView; check: DoctorCheck }): ReactNode {
  return (
    <Group component="li" gap="4px 10px" align="flex-start">
      <Badge color={STATUSES[check.status].color} w={80}>
        {STATUSES[check.status].label}
      </Badge>
      <Text size="xs" fw={600} w={100} lh="20px">
        {STEPS[check.step]}
      </Text>
      <Text size="xs" flex="1 1 260px" lh="20px" style={{ overflowWrap: 'anywhere' }}>
        {check.detail} <b>{check.cure}</b>
      </Text>
      {doctorActions(check, camera).map((action) => (
        <CameraButton key={action} camera={camera} action={action} />
      ))}
    </Group>
  );
}

export function DoctorTab({ camera }: { camera: CameraView }): ReactNode {
  const mayAct = useMay('operator');
  const doctor = useAction(
    () => reply(api.POST('/api/v1/cameras/{name}/doctor', cameraParams(camera.name))),
    {
      showsError: true,
    },
  );
  const actions = mayAct && (
    <>
      {doctor.data && (
        <Button
          component="a"
          variant="default"
          title="The report contains no login, name, address or serial number"
          download="camfleet-doctor.json"
          href={`data:application/json,${encodeURIComponent(JSON.stringify(doctor.data.report, null, 2))}`}
        >
          Download report
        </Button>
      )}
      <Button loading={doctor.isPending} onClick={() => doctor.mutate()}>
        Run checks
      </Button>
    </>
  );
  return (
    <Panel title="Doctor" actions={actions}>
      <Failure error={doctor.error} />
      {doctor.isPending && <Loading rows={9} />}
      {doctor.isIdle && (
        <Empty
          title="Does this camera work with camfleet?"
          hint={`The doctor checks everything that a deployment needs, and shows what to fix. It writes one small test file and then removes it.${mayAct ? '' : ' Only operators and admins can run the checks.'}`}
        />
      )}
      {doctor.data && (
        <>
          <Text size="sm" mb="xs" role="status" c={doctor.data.ok ? 'green' : 'red'}>
            {doctor.data.ok
              ? 'This camera is ready for deployments.'
              : 'A deployment would fail. Fix the first failed check, then run the checks again.'}
          </Text>
          <Stack component="ol" aria-label="Checks" gap="xs" m={0} p={0}>
            {doctor.data.checks.map((check) => (
              <Check key={check.step} camera={camera} check={check} />
            ))}
          </Stack>
        </>
      )}
    </Panel>
  );
}
