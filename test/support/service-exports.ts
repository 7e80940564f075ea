// Made-up users in each service's format: one who may log in, one who is barred, and one whose address is not verified.

const ISO = "2024-03-05T09:12:44.120Z";
const MS = Date.parse(ISO);
const POSTGRES = "2024-03-05 09:12:44.120345+00";

const people = (tag) =>
  ["Ines Varga", "Omar Lind", "Pia Roth"].map((name, index) => ({
    id: `${tag}${index + 1}`,
    email: `${tag}${index + 1}@example.com`,
    name,
    barred: index === 1,
    verified: index !== 2,
  }));
const lines = (header, row) => (tag) => [...header, ...people(tag).map(row)].join("\n");
const json = (wrap, row) => (tag) => JSON.stringify(wrap(people(tag).map(row)), null, 2);

export const EXPORTS = [
  [
    "Auth0's CSV",
    lines(
      ["user_id,email,email_verified,name,created_at,blocked"],
      (p) => `"'auth0|${p.id}","'${p.email}",${p.verified},"'${p.name}",${ISO},${p.barred || ""}`,
    ),
  ],
  [
    "Auth0's JSON Lines",
    lines([], (p) =>
      JSON.stringify({
        identities: [{ provider: "auth0", user_id: p.id, connection: "Database", isSocial: false }],
        user_id: `auth0|${p.id}`,
        email: p.email,
        email_verified: p.verified,
        name: p.name,
        family_name: "Other",
        created_at: ISO,
        blocked: p.barred || undefined,
        blocked_for: [],
      }),
    ),
  ],
  [
    "Supabase's CSV",
    lines(
      ["id,aud,role,email,email_confirmed_at,raw_user_meta_data,created_at,banned_until,deleted_at"],
      (p) =>
        `s${p.id},authenticated,authenticated,${p.email},${p.verified ? POSTGRES : ""},"{""full_name"":""${p.name}""}",${POSTGRES},${p.barred ? "2224-09-01 08:00:00+00" : ""},`,
    ),
  ],
  [
    "Clerk's CSV",
    lines(
      [
        "id,first_name,last_name,username,primary_email_address,verified_email_addresses,unverified_email_addresses,created_at,banned",
      ],
      (p) =>
        `user_${p.id},${p.name.replace(" ", ",")},,${p.email},${p.verified ? `other@example.com|${p.email},` : `,${p.email}`},${ISO},${p.barred}`,
    ),
  ],
  [
    "Clerk's JSON",
    json(
      (users) => users,
      (p) => ({
        id: `user_${p.id}`,
        first_name: p.name,
        last_name: null,
        primary_email_address_id: "b",
        email_addresses: [
          { id: "a", email_address: "other@example.com", verification: { status: "verified" } },
          { id: "b", email_address: p.email, verification: p.verified ? { status: "verified" } : null },
        ],
        created_at: MS,
        banned: p.barred,
        locked: false,
        lockout_expires_in_seconds: null,
      }),
    ),
  ],
  [
    "Firebase's JSON",
    json(
      (users) => ({ users }),
      (p) => ({
        localId: `f${p.id}`,
        email: p.email,
        emailVerified: p.verified,
        displayName: p.name,
        createdAt: String(MS),
        disabled: p.barred,
        providerUserInfo: [],
      }),
    ),
  ],
  [
    "Firebase's CSV",
    lines(
      [],
      (p) => `f${p.id},${p.email},${p.verified},,,${p.name},${",".repeat(17)}${MS},${MS},,${p.barred},,`,
    ),
  ],
  [
    "Cognito's list-users",
    json(
      (Users) => ({ Users }),
      (p) => ({
        Username: `c${p.id}`,
        Attributes: Object.entries({
          sub: `c${p.id}`,
          email: p.email,
          email_verified: String(p.verified),
          name: p.name,
        }).map(([Name, Value]) => ({ Name, Value })),
        UserCreateDate: "2024-03-05T10:12:44.120000+01:00",
        Enabled: !p.barred,
        UserStatus: p.verified ? "CONFIRMED" : "UNCONFIRMED",
      }),
    ),
  ],
].map(([title, content]) => ({ title, service: title.split("'")[0], content }));
