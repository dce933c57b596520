#include "applets/builtin.h"

#include "applets/admin/admin.h"
#include "applets/ara_m/ara_m.h"
#include "applets/gp/isd.h"
#include "applets/gsm/gsm.h"
#include "applets/isd_r/isd_r.h"
#include "applets/isim/isim.h"
#include "applets/ota/ota.h"
#include "applets/toolkit/menu.h"
#include "applets/toolkit/toolkit.h"
#include "applets/uicc/uicc.h"
#include "applets/usim/usim.h"

/* A suspended session names each applet by its place here, so a new one goes to the end. */
const struct vusim_applet *const builtin_applets[] = {
    &uicc_applet,  &admin_applet,        &gsm_applet,  &usim_applet, &isim_applet,
    &ara_m_applet, &toolkit_applet,      &menu_applet, &ota_applet,  &isd.applet,
    &isd_r.applet, &ecasd_domain.applet, NULL};
