import { CfnOutput } from "aws-cdk-lib";
import { DomainName } from "aws-cdk-lib/aws-apigatewayv2";
import { ARecord, RecordTarget } from "aws-cdk-lib/aws-route53";
import { ApiGatewayv2DomainProperties } from "aws-cdk-lib/aws-route53-targets";
import type { Construct } from "constructs";
import { knownKeys, settingError } from "./settings/checks";
import type { DomainProps } from "./settings/props";

export function createDomain(scope: Construct, props: DomainProps): DomainName {
  const { name, certificate, hostedZone } = knownKeys("domain", props, {
    name: 0,
    certificate: 0,
    hostedZone: 0,
  });
  if (!name || !certificate)
    throw settingError("domain", "needs a name, and a certificate for it in this Region.");
  const domain = new DomainName(scope, "Domain", { domainName: name, certificate });
  if (!hostedZone) {
    new CfnOutput(scope, "DomainTarget", {
      value: domain.regionalDomainName,
      description: "Point a CNAME for the domain here",
    });
    return domain;
  }
  const target = new ApiGatewayv2DomainProperties(domain.regionalDomainName, domain.regionalHostedZoneId);
  new ARecord(domain, "Record", {
    zone: hostedZone,
    recordName: `${name}.`,
    target: RecordTarget.fromAlias(target),
  });
  return domain;
}
