/**
 * Which database the secrets of a prefix belong to. A replica serves and works only while its database holds the claim,
 * so neither an empty database nor another deployment's can act on those secrets.
 */
@NullMarked
package dev.emm.onboarding.ownership;

import org.jspecify.annotations.NullMarked;
