import { iso } from "../../auth/core/iso";
import { stackSmsLimit } from "../../auth/core/limits";
import { ANY_NUMBER } from "../../auth/login/sms/prepare-sms";
import { describeSmsTrouble } from "../../auth/support/sms-trouble";
import { PATHS } from "../../contract/routes";
import type { Result } from "../action";
import type { Operator } from "../connect";
import { type Finding, failed, findingLine, ok, skipped, warning } from "../findings";
import { usesSes } from "../ses-account";
import { countDeadLetters } from "./dead-letters";
import { sesChecks } from "./ses-checks";
import { isThrottled } from "./ses-client";
import { checkStrangerIsRefused } from "./site-check";

function stackChecks(operator: Operator): Record<string, () => Promise<Finding>> {
  const { context } = operator;
  return {
    async storage() {
      await Promise.all([context.statelessFormats(), context.store.blocks.list()]);
      return ok("The table and the keys can be read.");
    },

    async "dead letters"() {
      const count = await countDeadLetters(operator);
      return count === 0
        ? ok("There are no dead letters.")
        : failed(
            `${count} mails could not be sent.`,
            'Put right what the log of "cdk-sesame send-mail" names, then run: sesame redrive',
          );
    },

    async "login page"() {
      const url = context.config.url + PATHS.login;
      const fix =
        "Check the domain's DNS record and certificate, and that publicUrl and basePath are what a browser sees.";
      try {
        const reply = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(15_000) });
        const isOurs =
          reply.status === 200 && reply.headers.get("content-security-policy")?.includes("form-action");
        return isOurs
          ? ok(`${url} answers.`)
          : failed(`${url} answers ${reply.status}, and not with the login page.`, fix);
      } catch (error) {
        const { cause, message } = error as Error & { cause?: { code?: string } };
        return failed(`${url} is unreachable (${cause?.code ?? message}).`, fix);
      }
    },
  };
}

const DAY_MS = 86_400_000;

/** It goes by what became of the last texts, and calls no service. */
async function checkSms({ context: { config, store, now } }: Operator): Promise<Finding> {
  const { last } = await store.mail.status(ANY_NUMBER);
  const trouble = last && now() - last.at < DAY_MS ? describeSmsTrouble(last) : undefined;
  const wait = await store.limits.peek(stackSmsLimit(config), now());
  if (wait > 0)
    return failed(
      `The stack has reached sms.textsPerDay, and sends none until ${iso(now() + wait)}.`,
      "Look at the text.sent events for fraud, and then raise the setting.",
    );
  if (!trouble) return ok("No text has been refused in the last day.");
  return (last?.outcome === "opted_out" ? warning : failed)(trouble.text, trouble.fix);
}

function findingOfError(error: Error): Finding {
  const detail = `It could not be checked: ${error.message}`;
  return isThrottled(error)
    ? warning(detail, "AWS is throttling these calls. Run this again in a minute.")
    : failed(detail, "Check that your AWS profile may make this call.");
}

export async function doctor(operator: Operator): Promise<Result> {
  const withoutSes = async (): Promise<Finding> =>
    skipped(
      operator.hasSesAccount
        ? "Your own function sends the mail."
        : 'There is no SES account on this machine. "sesame dev --ses sandbox" imitates one.',
    );
  const checks = {
    ...(usesSes(operator) ? sesChecks(operator) : { SES: withoutSes }),
    ...stackChecks(operator),
    ...(operator.context.config.sms && { texts: () => checkSms(operator) }),
    ...Object.fromEntries(
      operator.sites.map((site) => [`site ${site.url}`, () => checkStrangerIsRefused(site)]),
    ),
  };
  const findings: (Finding & { check: string })[] = [];
  for (const [check, run] of Object.entries(checks)) {
    const finding = await run().catch(findingOfError);
    findings.push({ check, ...finding });
  }
  const lines = findings.map((finding) => findingLine(finding, `${finding.check}: ${finding.detail}`));
  return {
    json: findings,
    text: lines.join("\n"),
    failed: findings.some(({ status }) => status === "failed"),
  };
}
