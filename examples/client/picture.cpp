#include "examples/client/picture.hpp"

#include <stdexcept>

#include <png.h>

namespace client {

void writePng(const std::string& path, const Picture& picture) {
    png_image image{.version = PNG_IMAGE_VERSION,
                    .width = picture.width,
                    .height = picture.height,
                    .format = PNG_FORMAT_RGBA,
                    .flags = PNG_IMAGE_FLAG_FAST};
    if (png_image_write_to_file(&image, path.c_str(), 0, picture.rgba.data(), 0, nullptr) == 0)
        throw std::runtime_error("cannot write " + path + ": " + image.message);
}

Picture readPng(const std::string& path) {
    png_image image{.version = PNG_IMAGE_VERSION};
    if (png_image_begin_read_from_file(&image, path.c_str()) != 0) {
        image.format = PNG_FORMAT_RGBA;
        Picture picture{image.width, image.height, std::vector<uint8_t>(size_t{4} * image.width * image.height)};
        if (png_image_finish_read(&image, nullptr, picture.rgba.data(), 0, nullptr) != 0)
            return picture;
    }
    throw std::runtime_error("cannot read " + path + ": " + image.message);
}

} // namespace client
