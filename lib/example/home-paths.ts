/** These only lead to the bookings. A tab can be left on the last two after a form has been sent. */
export const HOME_PATHS = ["/", "/bookings/{id}/links", "/bookings/{id}/links/{linkId}/revoke"];
