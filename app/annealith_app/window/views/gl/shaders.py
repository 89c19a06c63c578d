"""The ray caster, in GLSL 1.20 so that old and software drivers run it. Lengths are in voxels.

A material is a vec4 that is 1 in its channel of the field, or all 0 for the share that the
channels leave (see DisplayVolume).
"""

VERTEX = """
attribute vec2 a_corner;
uniform vec4 u_window;  // the strip's middle and half size, on the plane at distance 1
varying vec2 v_plane;

void main() {
    v_plane = u_window.xy + a_corner * u_window.zw;
    gl_Position = vec4(a_corner, 0.0, 1.0);
}
"""


def fragment(*, one_label: bool) -> str:
    """Knowing that there is one label lets the compiler drop much of the work of each step."""
    return f"#version 120\nconst bool one_label = {str(one_label).lower()};{_FRAGMENT}"


_FRAGMENT = """
uniform sampler3D u_field;
uniform sampler3D u_haze;
uniform sampler3D u_colours;  // the numbers of clusters, or if tinted the colours themselves
uniform float u_tinted;
uniform vec3 u_size;
uniform vec3 u_kept;
uniform vec3 u_eye;
uniform vec3 u_right;
uniform vec3 u_up;
uniform vec3 u_back;
uniform vec4 u_channels;  // 1 for each channel in use
uniform mat4 u_styles;  // a column of colour and opacity for each channel
uniform vec4 u_opacities;
uniform vec4 u_rest;  // the style of what the channels leave
uniform float u_texel;
uniform float u_step;
uniform float u_absorption;  // per voxel of the phase; 0 draws the surface
varying vec2 v_plane;

vec4 in_use(vec4 texel) { return one_label ? vec4(texel.r, 0.0, 0.0, 0.0) : texel * u_channels; }

vec4 shares(vec3 p) { return in_use(texture3D(u_field, p / u_size)); }

float rest(vec4 share) { return 1.0 - dot(share, vec4(1.0)); }

float largest(vec4 s) { return max(max(max(s.x, s.y), max(s.z, s.w)), rest(s)); }

vec4 material_at(vec3 p) {
    vec4 s = shares(p);
    if (one_label) return vec4(float(s.x > 0.5), 0.0, 0.0, 0.0);
    float top = largest(s);
    vec2 e = vec2(1.0, 0.0);
    return s.x >= top ? e.xyyy : s.y >= top ? e.yxyy : s.z >= top ? e.yyxy
        : s.w >= top ? e.yyyx : e.yyyy;
}

float opacity_of(vec4 s) {
    return one_label ? s.x * u_opacities.x : dot(s, u_opacities) + rest(s) * u_rest.a;
}

vec4 style_of(vec4 material) { return u_styles * material + u_rest * rest(material); }

// How much light the material about p stops, counting none beyond the cut planes.
float haze(vec3 p, float blur) {
    vec3 inside = smoothstep(-blur, blur, min(p, u_kept - p));
    return opacity_of(in_use(texture3D(u_haze, p / u_size))) * inside.x * inside.y * inside.z;
}

vec3 albedo(vec3 p, vec3 own) {
    vec3 texel = texture3D(u_colours, p / u_size).rgb;
    if (u_tinted > 0.5) return texel * texel;
    float number = floor(texel.r * 255.0 + 0.5);
    // Golden-ratio steps keep hues apart; they skip the hue of the largest cluster.
    float hue = 0.22 + 0.80 * fract(number * 0.618034 + 0.2);
    vec3 pure = clamp(abs(fract(hue + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0, 0.0, 1.0);
    vec3 colour = number < 1.5 ? own : mix(vec3(0.30), vec3(0.92), pure);
    return colour * colour;
}

float longest_side() { return max(u_size.x, max(u_size.y, u_size.z)); }

// Light fades and cools on its way out of the box, which is what shows depth in a tangle.
// A tint is read against a colour bar, so it keeps its hue and most of its light.
vec3 dimming(float depth) {
    if (u_tinted > 0.5) return vec3(mix(0.65, 1.0, exp(-3.6 * depth / longest_side())));
    return mix(vec3(0.07, 0.08, 0.20), vec3(1.0), exp(-3.6 * depth / longest_side()));
}

vec3 key_light() { return normalize(-0.55 * u_right + 0.65 * u_up + 0.55 * u_back); }

// The normal of the interface between two materials: the gradient of their shares' difference.
vec3 outward(vec3 p, vec4 entered, vec4 left) {
    vec4 sides = (entered - rest(entered)) - (left - rest(left));
    vec2 e = vec2(u_texel, 0.0);
    vec3 slope = vec3(dot(shares(p - e.xyy) - shares(p + e.xyy), sides),
                      dot(shares(p - e.yxy) - shares(p + e.yxy), sides),
                      dot(shares(p - e.yyx) - shares(p + e.yyx), sides));
    return normalize(slope + 1e-4 * u_back);
}

vec3 shade(vec3 p, vec3 colour, vec3 normal, vec3 ray, float gloss, float depth) {
    float reach = longest_side() / 48.0;
    vec3 key = key_light();
    float crowd = 0.0;
    float blocked = 0.0;
    for (int i = 1; i <= 4; i++) {
        float far = reach * float(i * i);
        crowd += haze(p + normal * (reach + 0.6 * far), reach);
        blocked += haze(p + normal * reach + key * (reach + far), reach) * (0.5 + 0.4 * float(i));
    }
    float open = exp(-0.9 * crowd);
    float sun = exp(-0.85 * blocked);
    vec3 sky = mix(vec3(0.17, 0.15, 0.15), vec3(0.36, 0.40, 0.50), 0.5 + 0.5 * dot(normal, u_up));
    vec3 light = (sky + 0.20 * max(dot(normal, -ray), 0.0)) * open
        + vec3(0.95, 0.90, 0.82) * max(dot(normal, key), 0.0) * sun;
    light = mix(light, vec3(0.42 + 0.65 * light.g), u_tinted);
    float glint = pow(max(dot(normal, normalize(key - ray)), 0.0), 36.0) * sun;
    float rim = pow(1.0 - abs(dot(normal, ray)), 3.0) * open;
    vec3 sheen = 0.32 * glint + vec3(0.06, 0.09, 0.15) * rim;
    vec3 lit = albedo(p - 0.5 * u_texel * normal, colour) * light + gloss * sheen;
    return min(sqrt(lit * dimming(depth)), 1.0);
}

// Each body that the ray enters adds one lit layer of its opacity, front to back. The march is
// a loop of its own so that a software driver, which runs rays in step, seldom has to shade.
vec4 surface(vec3 ray, float near, float far, vec3 face) {
    vec4 total = vec4(0.0);
    float t = near;
    vec4 material = material_at(u_eye + t * ray);
    bool cut = opacity_of(material) > 0.0;
    while (t < far && total.a < 0.98) {
        vec4 left = material;
        float before = t;
        bool entered = cut;
        while (!entered && t < far) {
            before = t;
            left = material;
            t = min(t + u_step, far);
            material = material_at(u_eye + t * ray);
            entered = material != left && opacity_of(material) > 0.0;
        }
        if (!entered) break;
        float hit = t;
        for (int i = 0; i < 5; i++) {
            float middle = 0.5 * (before + hit);
            if (material_at(u_eye + middle * ray) == material) hit = middle; else before = middle;
        }
        vec4 style = style_of(material);
        vec3 p = u_eye + hit * ray;
        vec3 normal = cut ? face : outward(p, material, left);
        vec3 colour = shade(p, style.rgb, normal, ray, cut ? 0.0 : 1.0, hit - near);
        total += (1.0 - total.a) * style.a * vec4(colour, 1.0);
        cut = false;
    }
    return total;
}

vec4 translucent(vec3 ray, float near, float far) {
    vec4 total = vec4(0.0);
    vec3 key = key_light();
    float stride = 1.5 * u_step;
    for (float t = near; t < far && total.a < 0.98; t += stride) {
        float span = min(stride, far - t);
        vec3 p = u_eye + (t + 0.5 * span) * ray;
        vec4 here = shares(p);
        vec4 weights = smoothstep(0.3, 0.7, here) * u_opacities;
        float density = one_label ? weights.x
            : dot(weights, vec4(1.0)) + smoothstep(0.3, 0.7, rest(here)) * u_rest.a;
        if (density > 0.0) {
            vec4 blend = weights / density;
            float alpha = 1.0 - exp(-u_absorption * span * density);
            float slope = dot(here - shares(p + 1.5 * u_texel * key), blend - rest(blend));
            vec3 own = albedo(p, style_of(blend).rgb);
            vec3 lit = own * clamp(0.9 + 1.6 * slope, 0.1, 1.7) + max(slope - 0.3, 0.0);
            vec3 colour = min(sqrt(lit * dimming(0.6 * (t - near))), 1.0);
            total += (1.0 - total.a) * alpha * vec4(colour, 1.0);
        }
    }
    return total;
}

void main() {
    vec3 ray = normalize(v_plane.x * u_right + v_plane.y * u_up - u_back);
    ray += 1e-7 * vec3(equal(ray, vec3(0.0)));
    vec3 first = min(-u_eye / ray, (u_kept - u_eye) / ray);
    vec3 last = max(-u_eye / ray, (u_kept - u_eye) / ray);
    float near = max(first.x, max(first.y, first.z));
    float far = min(last.x, min(last.y, last.z));
    vec3 face = normalize(-sign(ray) * step(near, first));
    if (near >= far) gl_FragColor = vec4(0.0);
    else if (u_absorption > 0.0) gl_FragColor = translucent(ray, near, far);
    else gl_FragColor = surface(ray, near, far, face);
}
"""
