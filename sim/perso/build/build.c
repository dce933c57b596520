#include "perso/build/build.h"

#include "perso/profile/registry_section.h"

bool build_card(struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    bool built = build_platform(profile, fs, error) && build_euicc_identity(profile, fs, error) &&
                 build_subscription(profile, fs, error) && bring_service_files(profile, error) &&
                 build_contents(profile, fs, error) && build_directories(profile, error) &&
                 build_files(profile, fs, error) && registry_suits_settings(profile, fs, error);
    if (built)
        note_missing_applications(profile, fs);
    return built;
}
