// The parts of a CloudFront Function's event that are used here.

export interface EdgeField {
  readonly value: string;
  readonly multiValue?: readonly { readonly value: string }[];
}

export type EdgeFields = Record<string, EdgeField | undefined>;

export interface EdgeRequest {
  readonly method: string;
  /** The path as the browser spelt it. */
  uri: string;
  /** The names and values are still encoded. */
  readonly querystring: EdgeFields;
  readonly headers: EdgeFields;
  readonly cookies: EdgeFields;
}

export interface EdgeResponse {
  readonly statusCode: number;
  readonly headers: EdgeFields;
  readonly body?: string;
}

export interface EdgeEvent {
  readonly request: EdgeRequest;
  /** Only after the origin or the cache has answered. */
  readonly response?: EdgeResponse;
}
