import type { AttributeValue } from "@aws-sdk/client-dynamodb";
import { marshall, unmarshall } from "@aws-sdk/util-dynamodb";

export type AttributeMap = Record<string, AttributeValue>;

export function toAttributes(item: object): AttributeMap {
  return marshall(item, { removeUndefinedValues: true });
}

export function fromAttributes(attributes: AttributeMap): Record<string, unknown> {
  return unmarshall(attributes);
}
