import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import * as z from 'zod';
import type { AddressCheck } from '#camera-client';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

export interface Range {
  text: string;
  network: Address;
  bits: number;
  allows: boolean;
}

/** IPv6 forms whose last 32 bits are an IPv4 address that the connection ends at: mapped, NAT64, compatible. */
const CARRIERS = ['::ffff:0:0/96', '64:ff9b::/96', '::/96'].map((range) => ipaddr.parseCIDR(range));

function plain(address: Address): Address {
  if (address.kind() === 'ipv4' || address.range() === 'loopback') return address;
  const isCarried = CARRIERS.some((range) => address.match(range));
  return isCarried ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

/** Null for a host name. */
function addressOf(host: string): Address | null {
  const text = host.replace(/^\[|%.*|\]$/g, '');
  return isIP(text) ? plain(ipaddr.parse(text)) : null;
}

function readRange(text: string): Range | null {
  const [, not, start = '', digits] = /^(!?)([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  if (!isIP(start)) return null;
  const width = isIP(start) === 4 ? 32 : 128;
  const bits = Number(digits ?? width);
  if (bits > width) return null;
  const network = bits < 96 ? ipaddr.parse(start) : plain(ipaddr.parse(start));
  return { text, network, bits: width === 128 && network.kind() === 'ipv4' ? bits - 96 : bits, allows: !not };
}

/** Addresses and CIDR ranges, between commas or spaces; `!` refuses one. Null if any is something else. */
export function readRanges(list: string): Range[] | null {
  const ranges = list
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(readRange);
  return ranges.every((range) => range !== null) ? ranges : null;
}

export const RangeList = z
  .string()
  .default('')
  .transform(readRanges)
  .pipe(
    z.custom<Range[]>(Array.isArray, {
      error: 'must be addresses or ranges such as 127.0.10.0/24, between commas',
    }),
  );

export const ProxyList = RangeList.refine(
  (ranges) => ranges.every(({ allows, bits }) => allows && bits > 0),
  {
    error: 'must name the proxies themselves, without ! or /0',
  },
);

/** "This network", link-local, multicast and above, and the single addresses where clouds hand out credentials. */
const RESERVED =
  readRanges(`!0.0.0.0/8 !169.254.0.0/16 !224.0.0.0/3 !fe80::/10 !ff00::/8
    !169.254.169.254 !100.100.100.200 !fd00:ec2::254`) ?? [];

/**
 * Why no connection may go to this address, or null if one may. The narrowest range that holds it decides.
 * An address in no range passes only if no range allows anything. A name passes: check what it resolves to.
 */
export function addressFault(host: string, ranges: readonly Range[], variable: string): string | null {
  const address = addressOf(host);
  if (!address) return null;
  const [decisive] = [...ranges.toSorted((a, b) => Number(a.allows) - Number(b.allows)), ...RESERVED]
    .filter(({ network, bits }) => network.kind() === address.kind() && address.match(network, bits))
    .sort((a, b) => b.bits - a.bits);
  if (decisive ? decisive.allows : !ranges.some(({ allows }) => allows)) return null;
  return decisive && RESERVED.includes(decisive)
    ? `${host} is a link-local, multicast or reserved address, and ${variable} does not name its range`
    : `${host} is outside the ranges that ${variable} allows`;
}

export function cameraCheck({ cameraRanges }: { cameraRanges: Range[] }): AddressCheck {
  return (host) => addressFault(host, cameraRanges, 'CAMFLEET_CAMERA_RANGES');
}

export function webhookCheck({ webhookRanges }: { webhookRanges: Range[] }): AddressCheck {
  return (host) => addressFault(host, webhookRanges, 'CAMFLEET_WEBHOOK_RANGES');
}

/** What counts as one caller: an IPv4 address, or the /64 that a single IPv6 machine can pick addresses from. */
export function callerNetwork(ip: string): string {
  const address = addressOf(ip);
  if (!(address instanceof ipaddr.IPv6)) return address?.toString() ?? 'unknown';
  return `${new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0]).toString()}/64`;
}
