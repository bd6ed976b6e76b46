import { Fragment, type ReactNode } from 'react';
import { fileName } from '../wording.ts';
import classes from './files.module.css';
import { pairsOf } from './side-by-side.ts';

const SIDES = ['desired', 'actual'] as const;

export function FileComparisonTable({
  path,
  diff,
  against,
}: {
  path: string;
  diff: string;
  against: string;
}): ReactNode {
  return (
    <table className={classes.sides} aria-label={`Differences in ${fileName(path)}`}>
      <colgroup>
        <col width={36} />
        <col />
        <col width={36} />
        <col />
      </colgroup>
      <thead>
        <tr>
          <th colSpan={2}>{against}</th>
          <th colSpan={2}>On the camera</th>
        </tr>
      </thead>
      <tbody>
        {pairsOf(diff).map((pair, index) => (
          <tr key={index}>
            {'note' in pair ? (
              <td colSpan={4}>{pair.note}</td>
            ) : (
              SIDES.map((side) => (
                <Fragment key={side}>
                  <td className={classes.number}>
                    {pair.differs && '≠'}
                    {pair[side]?.number}
                  </td>
                  <td data-side={pair.differs ? side : undefined}>{pair[side]?.text}</td>
                </Fragment>
              ))
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
