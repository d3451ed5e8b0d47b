/** What to tell the user when TLS fails, on the broker's certificate or on ours. */
import { X509Certificate } from "node:crypto";
import { messageOf } from "../../core/base/errors.js";

/** What follows "The broker URL", and whether it lasts until someone changes a setting. */
type Finding = [text: string, lasting: boolean];

/** The alerts by which a broker turns a client's certificate down, or its want of one. */
const REFUSALS = /ALERT_(\w*CERTIFICATE\w*|UNKNOWN_CA|DECRYPT_ERROR)/;

const clockNote = (): string => `This machine's clock says ${new Date().toISOString().slice(0, 10)}`;

function ownCertificateProblem(cert: string | undefined, code: string): Finding {
  if (cert === undefined) return ["demands a client certificate. Give one with --cert FILE and --key FILE", true];
  const { validFrom, validTo } = new X509Certificate(cert);
  if (Date.parse(validTo) < Date.now() || code.includes("EXPIRED")) {
    return [`refused the client certificate as expired: it is valid until ${validTo}. Renew it`, true];
  }
  // The broker's own clock may not be set yet, and OpenSSL's alert for that names no cause.
  if (Date.parse(validFrom) > Date.now()) {
    return [`refused the client certificate, which is not valid until ${validFrom}. ${clockNote()}`, false];
  }
  if (code.includes("BAD_CERTIFICATE")) {
    return [
      `refused the client certificate, which is valid from ${validFrom}. Check the broker's clock and its log`,
      false,
    ];
  }
  return ["refused the client certificate. Give --cert one from the authority that the broker trusts", true];
}

export function tlsProblem(error: unknown, code: string, cert: string | undefined): Finding | undefined {
  if (REFUSALS.test(code)) return ownCertificateProblem(cert, code);
  // A small computer with no battery boots in the past, and gets the time from the network later.
  if (code === "CERT_NOT_YET_VALID") {
    return [`has a certificate that is not valid yet. ${clockNote()}: if that is wrong, set it`, false];
  }
  if (code === "CERT_HAS_EXPIRED") {
    return [
      `has a certificate that has expired, or its authority's has. ${clockNote()}: if that is right, renew it`,
      true,
    ];
  }
  if (!/CERT|SIGNATURE|ISSUER|INVALID_CA/.test(code)) return undefined;
  const advice = code.includes("ALTNAME") ? "Use a host name that it lists" : "Give its authority with --ca FILE";
  return [`has a certificate that is not trusted (${messageOf(error).trim()}). ${advice}`, true];
}
