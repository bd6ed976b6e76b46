import { Anchor, Button, Checkbox, Group, SimpleGrid, Table, Text, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { Discovered, ImportReport, Sighting } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { href } from '../../ui/address.ts';
import { base64Of } from '../../ui/base64.ts';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Empty } from '../../ui/states.tsx';
import { BROWSER_ZONE } from '../../ui/time-zone.ts';
import { counted, formatNumber } from '../../ui/wording.ts';
import { addressOf } from '../list/order.ts';
import { listOf, readPorts, type CameraDefaults } from './discovery.ts';

const isNew = ({ isCamera, knownAs }: Sighting): boolean => isCamera && knownAs === null;

interface DiscoveryResultsProps {
  found: Discovered;
  login: Omit<CameraDefaults, 'timeZone'>;
  onBack: () => void;
  onClose: () => void;
}

function DiscoveryResults({ found, login, onBack, onClose }: DiscoveryResultsProps): ReactNode {
  const [leftOut, setLeftOut] = useState<Sighting[]>([]);
  const [timeZone, setTimeZone] = useState(BROWSER_ZONE);
  const chosen = found.items.filter((item) => isNew(item) && !leftOut.includes(item));
  const add = useAction(
    async () => {
      const content = base64Of(new TextEncoder().encode(listOf(chosen, { ...login, timeZone })));
      const send = (dryRun: boolean): Promise<ImportReport> =>
        reply(api.POST('/api/v1/cameras/import', { body: { content, fileName: 'discovery', dryRun } }));
      // An import would overwrite a camera that has moved, and kept the name of its old address.
      const taken = (await send(true)).changes.find(({ action }) => action === 'update');
      if (taken)
        throw new Error(`Another camera is named ${taken.name}. Rename it, or deselect this address.`);
      return send(false);
    },
    { showsError: true, done: ({ created }) => `${counted(created, 'camera')} added.`, onSuccess: onClose },
  );
  return (
    <FormDialog
      title="Discover cameras"
      submit={`Add ${counted(chosen.length, 'camera')}`}
      size="xl"
      disabled={chosen.length === 0}
      action={add}
      onSubmit={() => add.mutate()}
      onClose={onClose}
    >
      <Group justify="space-between">
        <Text size="xs" c="dimmed" role="status">
          {formatNumber(found.items.length)} of {formatNumber(found.tried)} addresses responded.
          {found.tried < found.total &&
            ` The search timed out. Not checked: ${formatNumber(found.total - found.tried)}.`}
        </Text>
        <Button variant="default" onClick={onBack}>
          Edit search
        </Button>
      </Group>
      {found.items.length === 0 && (
        <Empty
          title="No device found"
          hint="Check the range and the ports, and that the server can reach that network."
        />
      )}
      <div
        style={{ maxHeight: 340, overflowY: 'auto', overflowWrap: 'anywhere' }}
        tabIndex={0}
        role="group"
        aria-label="Found devices"
      >
        <Table>
          <Table.Tbody>
            {found.items.map((item) => (
              <Table.Tr key={`${item.host} ${item.httpPort}`}>
                <Table.Td miw={150}>
                  <Checkbox
                    label={addressOf(item)}
                    disabled={!isNew(item)}
                    checked={isNew(item) && !leftOut.includes(item)}
                    onChange={({ target }) =>
                      setLeftOut(
                        target.checked ? leftOut.filter((each) => each !== item) : [...leftOut, item],
                      )
                    }
                  />
                </Table.Td>
                <Table.Td>
                  {item.isCamera
                    ? [item.model ?? 'Camera', item.serial].filter(Boolean).join(', ')
                    : 'Not a camera'}
                </Table.Td>
                <Table.Td>
                  {item.knownAs === null ? (
                    item.problem
                  ) : (
                    <Anchor component={Link} href={href(['cameras', item.knownAs])} inherit>
                      Already added as {item.knownAs}
                    </Anchor>
                  )}
                </Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </div>
      {chosen.length > 0 && (
        <TextInput
          label="Camera time zone"
          description={`The cameras are named after their addresses${login.password === '' ? ', and have no password yet' : ' and use the login that you entered'}.`}
          required
          value={timeZone}
          onChange={({ target }) => setTimeZone(target.value)}
        />
      )}
    </FormDialog>
  );
}

export function DiscoveryDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [form, setForm] = useState({ range: '', ports: '', username: 'root', password: '' });
  const [https, setHttps] = useState(false);
  const ports = readPorts(form.ports);
  const login = { username: form.username, password: form.password };
  const search = useAction(
    () => {
      const body = {
        range: form.range.trim(),
        https,
        ports: ports?.length ? ports : undefined,
        login: login.password === '' ? undefined : login,
      };
      return reply(api.POST('/api/v1/cameras/discover', { body }));
    },
    { showsError: true, readOnly: true },
  );
  if (search.data)
    return <DiscoveryResults found={search.data} login={login} onBack={search.reset} onClose={onClose} />;

  const field = (name: keyof typeof form): object => ({
    value: form[name],
    onChange: ({ target }: { target: HTMLInputElement }) => setForm({ ...form, [name]: target.value }),
  });
  return (
    <FormDialog
      title="Discover cameras"
      submit="Search"
      disabled={!ports}
      action={search}
      onSubmit={() => search.mutate()}
      onClose={onClose}
    >
      <TextInput
        label="Addresses"
        description="One address, a range with a dash, or a network"
        placeholder="127.0.10.0/24"
        required
        data-autofocus
        {...field('range')}
      />
      <TextInput
        label="Ports"
        placeholder={https ? '443' : '80'}
        error={!ports && 'Enter up to 1,024 ports, such as 80, 8080-8083.'}
        {...field('ports')}
      />
      <Checkbox label="Use HTTPS" checked={https} onChange={({ target }) => setHttps(target.checked)} />
      <SimpleGrid cols={2}>
        <TextInput label="User name" autoComplete="off" required {...field('username')} />
        <TextInput
          label="Password"
          type="password"
          autoComplete="new-password"
          placeholder="Optional"
          {...field('password')}
        />
      </SimpleGrid>
      <Text size="xs" c="dimmed">
        The password is sent to every device that looks like a camera, to read its model and serial number.
        Enter it only on a network that you trust.
      </Text>
    </FormDialog>
  );
}
