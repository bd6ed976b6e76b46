import { Anchor, Text } from '@mantine/core';
import { Fragment, useMemo, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { compareNames } from '#contracts/name-order';
import { href } from '../ui/address.ts';
import { formatNumber } from '../ui/wording.ts';

const AT_FIRST = 8;
const AT_A_TIME = 200;

interface CameraNamesProps {
  names: readonly string[];
  lead?: string;
  /** Where a name leads. By default, to the camera's page. */
  linkOf?: (name: string) => string;
}

/** The first few names, and more on request. */
export function CameraNames({ names, lead, linkOf }: CameraNamesProps): ReactNode {
  const [shown, setShown] = useState(AT_FIRST);
  const sorted = useMemo(() => names.toSorted(compareNames), [names]);
  return (
    <Text size="xs" style={{ overflowWrap: 'anywhere' }}>
      {lead}{' '}
      {sorted.slice(0, shown).map((name, index) => (
        <Fragment key={name}>
          {index > 0 && ', '}
          <Anchor
            component={Link}
            href={linkOf?.(name) ?? href(['cameras', name])}
            underline="always"
            inherit
          >
            {name}
          </Anchor>
        </Fragment>
      ))}{' '}
      {names.length > shown && (
        <Anchor component="button" type="button" inherit onClick={() => setShown(shown + AT_A_TIME)}>
          and {formatNumber(names.length - shown)} more
        </Anchor>
      )}
    </Text>
  );
}
