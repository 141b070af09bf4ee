/// Gives an enum of choices `ALL`, `name`, `Display` and `FromStr`. It serves the `seis` crates
/// only, and is no part of their API.
#[doc(hidden)]
#[macro_export]
macro_rules! named_variants {
    ($type:ident, $what:literal, { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in settings and on the command line.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }

        impl ::std::fmt::Display for $type {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.name())
            }
        }

        /// Ignores case, hyphens and underscores.
        impl ::std::str::FromStr for $type {
            type Err = $crate::Error;
            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let bare = |name: &str| name.trim().to_lowercase().replace(['-', '_'], "");
                let found = Self::ALL.iter().find(|choice| bare(choice.name()) == bare(text));
                found.copied().ok_or_else(|| $crate::Error::Unreadable {
                    text: text.into(),
                    expected: format!("{}; choose from {}", $what, [$($name),+].join(", ")),
                })
            }
        }
    };
}
