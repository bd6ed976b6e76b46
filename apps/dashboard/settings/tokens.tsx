import { Badge, Button, Code, NumberInput, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { DEFAULT_TOKEN_DAYS, NewToken, type Role, type Token } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Panel } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import { Listing } from '../ui/listing.tsx';
import { Removal } from './removal.tsx';
import { ROLE_NAMES, RoleChoice } from './roles.tsx';
import { SecretDialog } from './secret-dialog.tsx';

function expiry({ expiresAt }: Token): ReactNode {
  const isOver = expiresAt !== null && Date.parse(expiresAt) < Date.now();
  return isOver ? <Badge color="gray">Expired</Badge> : <Ago value={expiresAt} />;
}

export function Tokens(): ReactNode {
  const tokens = useQuery({
    queryKey: ['tokens'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/tokens', { signal })),
  });
  const [creating, setCreating] = useState(false);
  const create = (
    <Button leftSection={<Plus size={14} />} onClick={() => setCreating(true)}>
      Create a token
    </Button>
  );
  return (
    <Panel title="API tokens" actions={create}>
      <Loaded query={tokens}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No tokens yet" hint="Scripts and the command line use a token to sign in." />
          ) : (
            <Listing
              label="API tokens"
              items={items}
              keyOf={({ id }) => id}
              columns={{
                Name: ({ name }) => name,
                Role: ({ role }) => ROLE_NAMES[role],
                'Last used': ({ lastUsedAt }) => <Ago value={lastUsedAt} />,
                Created: ({ createdAt }) => <Ago value={createdAt} />,
                Expires: expiry,
              }}
              actions={({ id, name, expiresAt }) => (
                <Removal
                  verb="Revoke"
                  name={name}
                  act={() => api.DELETE('/api/v1/tokens/{id}', { params: { path: { id } } })}
                >
                  Scripts and programs that use this token lose access immediately.
                  {expiresAt === null &&
                    " This token is stored in the server's data folder, and the command line on the server uses it."}
                </Removal>
              )}
            />
          )
        }
      </Loaded>
      {creating && <CreateToken onClose={() => setCreating(false)} />}
    </Panel>
  );
}

function CreateToken({ onClose }: { onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>('viewer');
  const [days, setDays] = useState<number | string>(DEFAULT_TOKEN_DAYS);
  const body = { name: name.trim(), role, expiresInDays: Number(days) };
  const errors = NewToken.safeParse(body).error?.issues.map(({ path }) => path[0]) ?? [];
  const create = useAction(() => reply(api.POST('/api/v1/tokens', { body })), { showsError: true });
  if (create.data) {
    return (
      <SecretDialog title={`Token ${create.data.name}`} secret={create.data.token} onClose={onClose}>
        The command line reads it from <Code>CAMFLEET_TOKEN</Code>, and the API accepts it as a bearer token.
      </SecretDialog>
    );
  }
  return (
    <FormDialog
      title="Create a token"
      submit="Create"
      disabled={errors.length > 0}
      action={create}
      onSubmit={() => create.mutate()}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        description="Shown in the audit trail."
        data-autofocus
        maxLength={100}
        value={name}
        onChange={({ target }) => setName(target.value)}
      />
      <RoleChoice value={role} onChange={setRole} />
      <NumberInput
        label="Expires after (days)"
        hideControls
        allowDecimal={false}
        value={days}
        onChange={setDays}
        error={errors.includes('expiresInDays') && 'Enter a number from 1 to 3,650.'}
      />
    </FormDialog>
  );
}
