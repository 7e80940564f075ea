import { errorName } from "../auth/core/errors";
import { AGAIN, untilSettled } from "../auth/core/retry";
import { STORAGE_FORMAT } from "../contract/table";
import { type AttributeMap, fromAttributes, toAttributes } from "./attributes";
import type { Key } from "./keys";

export type Item = Record<string, unknown>;

export type Operation =
  "GetItem" | "BatchGetItem" | "PutItem" | "UpdateItem" | "DeleteItem" | "Query" | "Scan";

/** Sends one DynamoDB operation, with retries. A failure is an error that has DynamoDB's name for it. */
export type DynamoCall = (operation: Operation, input: object) => Promise<DynamoReply>;

export interface DynamoReply {
  readonly Item?: AttributeMap;
  readonly Items?: AttributeMap[];
  readonly Attributes?: AttributeMap;
  readonly LastEvaluatedKey?: AttributeMap;
  readonly Responses?: Record<string, AttributeMap[]>;
  readonly UnprocessedKeys?: Record<string, { Keys?: AttributeMap[] }>;
}

/** In an expression, `#name` is the attribute of that name unless `names` says otherwise. */
export interface Expressions {
  readonly condition?: string;
  readonly update?: string;
  readonly keys?: string;
  readonly filter?: string;
  readonly names?: Readonly<Record<string, string>>;
  readonly values?: Item;
}

const BATCH_SIZE = 100;

function render({ condition, update, keys, filter, names = {}, values = {} }: Expressions): object {
  const text = [condition, update, keys, filter].join(" ");
  // DynamoDB refuses a name or a value that no expression uses.
  const used = (pattern: RegExp): string[] => [...new Set(text.match(pattern))];
  const usedNames = used(/#\w+/g).map((name) => [name, names[name.slice(1)] ?? name.slice(1)]);
  const usedValues = used(/:\w+/g).map((name) => [name, values[name.slice(1)]]);
  return {
    ConditionExpression: condition,
    UpdateExpression: update,
    KeyConditionExpression: keys,
    FilterExpression: filter,
    ExpressionAttributeNames: usedNames.length > 0 ? Object.fromEntries(usedNames) : undefined,
    ExpressionAttributeValues:
      usedValues.length > 0 ? toAttributes(Object.fromEntries(usedValues)) : undefined,
  };
}

function read(attributes: AttributeMap): Item {
  const item = fromAttributes(attributes);
  if (typeof item.v === "number" && item.v > STORAGE_FORMAT) {
    throw new Error(`An item has format ${item.v}, which needs a newer release of cdk-sesame.`);
  }
  return item;
}

/** Consistent reads and single-item conditional writes: all that the guarantees may rest on. */
export class Table {
  constructor(
    private readonly name: string,
    private readonly call: DynamoCall,
  ) {}

  async get(key: Key): Promise<Item | undefined> {
    const { Item } = await this.send("GetItem", { Key: toAttributes(key), ConsistentRead: true });
    return Item && read(Item);
  }

  /** Returns a function that finds each item by its key. */
  async getMany(keys: readonly Key[]): Promise<(key: Key) => Item | undefined> {
    const label = (key: Item): string => `${key.pk}\0${key.sk}`;
    const distinct = [...new Map(keys.map((key) => [label(key), key])).values()];
    const items: (Item | undefined)[] = [];
    if (distinct.length === 1 && distinct[0]) items.push(await this.get(distinct[0]));
    else while (distinct.length > 0) items.push(...(await this.getBatch(distinct.splice(0, BATCH_SIZE))));
    const byKey = new Map(items.filter((item) => item !== undefined).map((item) => [label(item), item]));
    return (key) => byKey.get(label(key));
  }

  /** Says whether the condition held. */
  async put(key: Key, item: object, expressions: Expressions = {}): Promise<boolean> {
    const Item = toAttributes({ ...item, ...key, v: STORAGE_FORMAT });
    return (await this.conditionally("PutItem", { Item, ...render(expressions) })) !== undefined;
  }

  /** Returns the item as it now is, or nothing if the condition did not hold. */
  async update(key: Key, expressions: Expressions): Promise<Item | undefined> {
    const input = { Key: toAttributes(key), ReturnValues: "ALL_NEW", ...render(expressions) };
    const reply = await this.conditionally("UpdateItem", input);
    return reply && read(reply.Attributes ?? {});
  }

  async delete(key: Key, expressions: Expressions = {}): Promise<boolean> {
    const input = { Key: toAttributes(key), ...render(expressions) };
    return (await this.conditionally("DeleteItem", input)) !== undefined;
  }

  async page(
    operation: "Query" | "Scan",
    expressions: Expressions,
    { after, limit, index }: { readonly after?: Key; readonly limit?: number; readonly index?: string },
  ): Promise<{ items: Item[]; last?: Key }> {
    const { Items = [], LastEvaluatedKey } = await this.send(operation, {
      ...render(expressions),
      IndexName: index,
      ConsistentRead: index === undefined,
      Limit: limit,
      ExclusiveStartKey: after && toAttributes(after),
    });
    return { items: Items.map(read), last: LastEvaluatedKey && (fromAttributes(LastEvaluatedKey) as Key) };
  }

  private getBatch(keys: readonly Key[]): Promise<Item[]> {
    const items: Item[] = [];
    let Keys = keys.map(toAttributes);
    // A key that DynamoDB left unprocessed is not a missing item: a scope would look as if never revoked.
    return untilSettled("reading a batch", async () => {
      const reply = await this.call("BatchGetItem", {
        RequestItems: { [this.name]: { Keys, ConsistentRead: true } },
      });
      items.push(...Object.values(reply.Responses ?? {}).flatMap((found) => found.map(read)));
      Keys = Object.values(reply.UnprocessedKeys ?? {}).flatMap((left) => left.Keys ?? []);
      return Keys.length > 0 ? AGAIN : items;
    });
  }

  private send(operation: Operation, input: object): Promise<DynamoReply> {
    return this.call(operation, { TableName: this.name, ...input });
  }

  private async conditionally(operation: Operation, input: object): Promise<DynamoReply | undefined> {
    try {
      return await this.send(operation, input);
    } catch (error) {
      if (errorName(error) === "ConditionalCheckFailedException") return undefined;
      throw error;
    }
  }
}

/** An item without the attributes that only the table cares about. */
export function recordOf<Shape>(item: Item): Shape {
  const { pk: _pk, sk: _sk, v: _v, ttl: _ttl, ...fields } = item;
  return fields as Shape;
}
