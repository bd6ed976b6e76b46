import { Table } from '@mantine/core';
import type { ReactNode } from 'react';
import classes from './listing.module.css';

interface ListingProps<Item> {
  label: string;
  items: readonly Item[];
  keyOf: (item: Item) => string | number;
  /** Each column's cell, by its heading. */
  columns: Record<string, (item: Item) => ReactNode>;
  actions?: (item: Item) => ReactNode;
}

/** A table whose rows become small cards where it is narrow. */
export function Listing<Item>({ label, items, keyOf, columns, actions }: ListingProps<Item>): ReactNode {
  return (
    <div className={classes.listing}>
      <Table aria-label={label}>
        <Table.Thead>
          <Table.Tr>
            {Object.keys(columns).map((heading) => (
              <Table.Th key={heading}>{heading}</Table.Th>
            ))}
            {actions && <Table.Td />}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {items.map((item) => (
            <Table.Tr key={keyOf(item)}>
              {Object.entries(columns).map(([heading, cell]) => (
                <Table.Td key={heading} data-heading={heading}>
                  {cell(item)}
                </Table.Td>
              ))}
              {actions && <Table.Td className={classes.actions}>{actions(item)}</Table.Td>}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}
